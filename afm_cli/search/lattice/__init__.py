"""Convex quadratics of whole numbers, searched along a reduced basis in place of the axes."""
