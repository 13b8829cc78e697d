"""What runs on a compiled model: evaluation at points, and constraint propagation on boxes."""
