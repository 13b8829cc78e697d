"""Local search: simulated annealing and tabu search, with penalty weights on the rows."""
