"""The global constraints, a module for each.

It has the measure of violation that a walk lowers, and the propagator that a tree search runs.
"""
