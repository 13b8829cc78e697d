"""Tree search: depth first on the domains, and branch and bound on the relaxation."""
