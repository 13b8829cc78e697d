"""The language: text to syntax to a graph, and its exact value."""
