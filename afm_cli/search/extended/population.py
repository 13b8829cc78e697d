"""Escapes along the differences between good points (differential evolution).

The differences take on the shape of the valley that the points lie in, however it is turned.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from afm_cli.search.run import Run

_MOST_CELLS = 200_000
_GENERATION_WORK = 5000


def population(run: Run, rng: Generator) -> Iterator[None]:
    """Each time the points have drawn together, twice as many start afresh."""
    n = len(run.top)
    size = min(20 + 10 * n, 100)
    affordable = int(min(_MOST_CELLS / n, _GENERATION_WORK / run.evaluator.point_work))
    while True:
        yield from _evolve(run, rng, max(8, min(size, affordable)))
        size = min(2 * size, 1600)


def _evolve(run: Run, rng: Generator, size: int) -> Iterator[None]:
    top, n = run.top[:, None], len(run.top)
    points = rng.random((n, size)) * (top + 1)  # kept fractional, so that small differences survive
    cost, violation = run.score(np.minimum(points.astype(int), top))
    record, idle = (np.inf, np.inf), 0
    mixing = rng.random(size)
    while idle < 30 + 2 * n:
        yield
        order = np.lexsort((cost, violation))
        middle = violation[order[size // 2]], cost[order[size // 2]]
        record, idle = (middle, 0) if middle < record else (record, idle + 1)
        chance = rng.random((6, size))
        leader = order[(chance[0] * (size / 5)).astype(int)]
        a, b = (chance[1:3] * size).astype(int)
        trial = (
            points.take(leader, axis=1) - points + points.take(a, axis=1) - points.take(b, axis=1)
        )
        trial *= 0.4 + 0.6 * chance[3]
        # Each point keeps the share of changed variables that last worked for it.
        tried = np.where(chance[4] < 0.15, np.minimum(1.3 * chance[5], 1), mixing)
        draw = rng.random((n, size))
        trial *= draw <= np.maximum(tried, draw.min(axis=0))
        trial += points
        trial = np.where(
            trial < 0, points / 2, np.where(trial > top + 1, (points + top + 1) / 2, trial)
        )
        new_cost, new_violation = run.score(np.minimum(trial.astype(int), top))
        run.work += 60 + n * size / 60
        kept = np.where(new_violation == violation, new_cost <= cost, new_violation < violation)
        for old, new in (
            (points, trial),
            (cost, new_cost),
            (violation, new_violation),
            (mixing, tried),
        ):
            np.copyto(old, new, where=kept)
