"""What each constraint is worth at a solution: its slack, and its shadow price, which comes from
the linear program that is tangent there.
"""
