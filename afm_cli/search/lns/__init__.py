"""Large neighbourhood search: fix some variables, and solve for the rest."""
