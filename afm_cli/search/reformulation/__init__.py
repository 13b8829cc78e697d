"""Rewrites the model for the local search, so that variables which follow from others are computed
and not searched.

Proofs never use it, and its points are checked like any other.
"""
