"""Frames: reading clips, impairing them, and writing them without loss."""
