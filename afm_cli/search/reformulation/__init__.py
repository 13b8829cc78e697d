"""The model as a walk sees it. Proofs never use it, and its points are checked like any other."""
