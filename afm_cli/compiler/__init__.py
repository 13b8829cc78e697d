"""Compiles a problem's expressions into a flat graph of arrays, in which each node is a weighted
sum or one operator, and every number is near 1.

The walk, the propagators and the relaxation all read that graph.
"""
