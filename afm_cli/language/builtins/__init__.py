"""The functions that an expression may call. catalogue.py lists them by name."""
