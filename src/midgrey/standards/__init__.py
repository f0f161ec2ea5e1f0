"""The Recommendations as data."""
