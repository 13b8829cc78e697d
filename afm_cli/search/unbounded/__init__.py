"""Tells that an objective improves without end: by a ray that is checked in fractions, where the
variables that run away enter linearly, and otherwise by exact checks of points ever further out."""
