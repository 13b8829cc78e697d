"""CP-SAT as a subsolver: the model in its idioms, and its process."""
