"""Reads the YAML problem file, a module for each of its sections.

Every scalar stays text until it is parsed as an expression, and every error has its line.
"""
