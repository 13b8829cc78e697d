"""Constraint propagation: narrows an interval for each node of a flat graph."""
