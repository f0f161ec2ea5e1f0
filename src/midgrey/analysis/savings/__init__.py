"""The bit rate that one codec saves over another."""
