"""Files in and out. Each reader ends in the same Problem."""
