"""Data files: bytes to cells, cells to numbers, and numbers to a table."""
