"""A laboratory for subjective picture-quality tests."""

__version__ = "0.1.0"
