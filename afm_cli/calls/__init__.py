"""Calls of the user's Python functions, which may be dear, may fail and may be random.

The ledger pays for each call and keeps its value, the oracle says which calls a point needs, and a
driver makes them.
"""
