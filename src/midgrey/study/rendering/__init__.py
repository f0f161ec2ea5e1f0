"""Sessions as files, for players that midgrey does not drive."""
