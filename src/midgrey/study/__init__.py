"""The study file, its preparation, its plan and its store."""
