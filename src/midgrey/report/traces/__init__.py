"""The report of a continuous evaluation."""
