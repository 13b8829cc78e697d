"""What each operator means. `table.py` has a row for each."""
