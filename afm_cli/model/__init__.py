"""A loaded problem: its variables, the grid of values that each may take, its objective and its
constraints.
"""
