"""The search on Python functions whose values are random samples.

It follows a kriging model of the mean, and ends with fresh samples at its best point.
"""
