"""The random choices that several methods share: a generator for compiled loops, the Metropolis
rule, and a bandit that shares out work.
"""
