"""Models that are sums or products of small parts, which HiGHS gets as tables.

A part is a block of a few variables, a larger block with few feasible patterns, or a formula of one
total. Where the tables are large, a Lagrangian bound rules out most of their rows.
"""
