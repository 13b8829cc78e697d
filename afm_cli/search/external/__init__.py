"""Runs an external solver in a process of its own, which can be killed at any time."""
