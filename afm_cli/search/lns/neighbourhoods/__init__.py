"""What a large neighbourhood search fixes, a file for each kind."""
