"""Reads problem files, data and saved plans, and writes solutions.

Each reader of a model ends in the same Problem.
"""
