"""What each constraint is worth at a solution: its slack, and the price of loosening it."""
