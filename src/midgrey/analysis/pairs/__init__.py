"""Paired comparison: from choices between two pictures to a scale, and how far to trust it."""
