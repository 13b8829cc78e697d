"""Constraint propagation.

It narrows an interval for each node of a flat graph, up from the arguments and back down to them,
as HC4 does (Benhamou, Goualard, Granvilliers and Puget, 1999).
"""
