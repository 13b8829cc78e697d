"""The value of a model at a point: exactly, in batches, and move by move."""
