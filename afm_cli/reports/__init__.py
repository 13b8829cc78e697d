"""Tables and charts from a solution. No search imports them."""
