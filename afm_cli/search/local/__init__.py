"""Local search on one point, which the manual calls the walk.

It is simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) and tabu search, with a penalty
weight on each constraint.
"""
