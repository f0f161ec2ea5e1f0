"""Simulated votes, for rehearsing a study."""
