"""Small helpers that know nothing of any method: limits, tolerances, late imports, and the compiled
build.
"""
