"""Ruin and recreate (Schrimpf, Schneider, Stamm-Wilbrandt and Dueck, 2000) on a permutation, which
is read as an automaton that takes one item at a time.
"""
