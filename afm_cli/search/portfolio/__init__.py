"""The default method: subsolvers that take turns and share the best point.

A bandit gives more work to those that gain.
"""
