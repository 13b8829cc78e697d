"""Real variables: the search chooses the discrete ones, and existing solvers settle the rest."""
