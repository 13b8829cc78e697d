"""HiGHS's search for mixed-integer linear programs. It only proposes points."""
