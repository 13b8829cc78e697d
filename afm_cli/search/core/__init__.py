"""What all methods share: the run with its best points, its budget and its bound, the compiled
model, and the result that comes out.
"""
