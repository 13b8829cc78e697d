"""The paper's descent and escape for a model that calls Python functions, where calls are the cost.

A kriging surrogate (Jones, Schonlau and Welch, 1998) picks the points that are worth one.
"""
