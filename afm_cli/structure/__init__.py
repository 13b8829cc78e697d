"""What a model holds: orders, choices, tasks, disjunctions and switches, each defined once."""
