"""Paper score sheets, as PDF."""
