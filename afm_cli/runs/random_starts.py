"""A start that is drawn by the seed, and so is the same for every method."""

import math
from dataclasses import replace
from random import Random

from afm_cli.model.problem import Problem


def with_random_start(problem: Problem, seed: int) -> Problem:
    """Each value is as likely as any other. A variable that lacks a bound keeps its start."""
    generator, start = Random(seed), dict(problem.start)
    for position, grid in enumerate(problem.grids):
        share = generator.random()  # the one method whose numbers no release of Python changes
        if grid.is_real and all(map(math.isfinite, grid.reach)):
            low, high = grid.reach
            start[position] = grid.value((1 - share) * low + share * high)
        elif grid.is_bounded:
            start[position] = grid.value(min(int(share * grid.size), grid.size - 1))
    return replace(problem, start=start, moved=frozenset())
