"""Ruin and recreate on an order, which is read as an automaton that takes one item at a time."""
