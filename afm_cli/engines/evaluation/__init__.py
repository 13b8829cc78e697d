"""The value of a model in floating point: for batches of points through numexpr, incrementally
after each move of a walk, and with gradients for a local solver.
"""
