"""The passes of the presolve, one to a file. catalogue.py has their order."""
