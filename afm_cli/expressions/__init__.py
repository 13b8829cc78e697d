"""The expression language: text to syntax to tree, and what each operator means."""
