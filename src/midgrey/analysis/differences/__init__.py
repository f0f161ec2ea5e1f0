"""Which conditions, seats or laboratories differ."""
