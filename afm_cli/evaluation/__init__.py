"""Scores points and bounds boxes, in bulk. From here on, variables are grid indices."""
