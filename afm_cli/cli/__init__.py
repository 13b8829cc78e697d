"""The command line. Only main.py and its option types load before a command runs."""
