"""Branch and bound: the only source of `optimal` and `infeasible`."""
