"""Figures, each a function from results to a matplotlib Figure that can be saved apart."""
