"""Compiles a problem's expressions into a flat graph of arrays."""
