"""The exact check, which alone makes a point a solution.

It evaluates the problem as written, in fractions. An equality on reals is judged by its backward
error (Oettli and Prager, 1964).
"""
