"""Rewrites a problem into an equivalent, plainer one, and maps its solutions back."""
