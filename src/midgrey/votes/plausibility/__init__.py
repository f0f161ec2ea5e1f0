"""Whether a reading has given what votes look like, whoever made it."""
