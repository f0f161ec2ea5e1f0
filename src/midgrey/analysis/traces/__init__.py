"""Continuous evaluation: quality over time."""
