"""Rewrites a problem into an equivalent, plainer one, and maps its solutions back.

It is a list of reductions, as in a MIP solver (Achterberg, Bixby, Gu, Rothberg and Weninger, 2020).
"""
