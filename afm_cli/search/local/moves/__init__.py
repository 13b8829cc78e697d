"""The moves of the local search, a file for each. catalogue.py lists them."""
