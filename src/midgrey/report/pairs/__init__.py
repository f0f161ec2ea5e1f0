"""The report of a paired comparison."""
