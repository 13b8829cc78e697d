"""What must hold over a whole graph."""
