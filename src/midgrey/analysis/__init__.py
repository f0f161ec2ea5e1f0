"""Statistics, as pure functions from votes to typed results."""
