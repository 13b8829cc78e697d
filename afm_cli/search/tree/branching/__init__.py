"""Branching rules for the depth-first search, a file for each."""
