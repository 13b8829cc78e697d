"""Start times that follow from a priority list: the network of tasks, and its decoder."""
