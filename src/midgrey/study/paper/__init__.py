"""Voting on paper: the score sheets, and the way of their marks into the store."""
