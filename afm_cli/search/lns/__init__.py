"""Large neighbourhood search (Shaw, 1998): fixes most variables at the best point, and solves for
the rest.
"""
