"""The expression graph that everything else reads: its nodes, the functions that build them, linear
sums, and exact values at a point.
"""
