"""Escapes for variables with many values. They score points in batches, through numexpr."""
