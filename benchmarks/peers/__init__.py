"""The other solvers. Building a model is not timed."""
