"""The search on Python functions whose values are random samples."""
