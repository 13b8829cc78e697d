"""What each operator means: in fractions, in doubles, on intervals, and on the balls of Arb
(Johansson, 2017) where its value is irrational. table.py has a row for each.
"""
