"""The exact check, which alone makes a point a solution, and the loose reading of a model."""
