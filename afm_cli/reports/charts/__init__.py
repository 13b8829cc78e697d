"""Charts as inline SVG, drawn from the records of a report."""
