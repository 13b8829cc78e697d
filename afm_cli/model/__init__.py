"""A problem, its variables and their domains."""
