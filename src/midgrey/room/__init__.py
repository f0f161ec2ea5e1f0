"""The geometry of a viewing room, and where its seats go."""
