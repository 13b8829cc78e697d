"""Moves of many variables at once on a fine grid, chosen on a quadratic that is fitted there."""
