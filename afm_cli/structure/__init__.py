"""Recognises what a flat graph holds: permutations, one-hot groups, tasks, disjunctions and on/off
switches.

Each is defined once, for all methods.
"""
