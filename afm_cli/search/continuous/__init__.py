"""Finds the reals for a choice of the discrete variables."""
