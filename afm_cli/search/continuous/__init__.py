"""Finds the reals for a choice of the discrete variables, by a linear program or by the local
solver Uno, and polishes them until the exact check accepts them.
"""
