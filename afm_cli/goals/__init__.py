"""Loops over the solver: objectives by priority, their front, and rules that conflict."""
