"""Counts the nodes that expressions will expand to, without making any.

Expanding millions of nodes takes many seconds, too long to wait for a refusal. The count here
follows `expand.py` rule by rule and leaves out what it cannot be sure of, so it is never too high.
"""
