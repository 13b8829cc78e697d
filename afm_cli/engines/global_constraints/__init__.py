"""A module for each global constraint, with its violation for walks and its propagator."""
