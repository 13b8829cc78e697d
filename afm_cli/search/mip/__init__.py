"""Hands the model to HiGHS as a mixed-integer linear program, with outer approximation (Duran and
Grossmann, 1986) for its curves.

It only proposes points, and its bound is an estimate.
"""
