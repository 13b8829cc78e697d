"""Escapes along the differences between good points (differential evolution).

The differences take on the shape of the valley that the points lie in, however it is turned.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from afm_cli.arrays import Floats, Ints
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
        # Each point keeps the share of changed variables that last worked for it.
        explores, share = rng.random((2, size))
        tried = np.where(explores < 0.15, np.minimum(1.3 * share, 1), mixing)
        trial = _into_box(points + _moves(rng, points, order, tried), points, top + 1)
        new_cost, new_violation = run.score(np.minimum(trial.astype(int), top))
        run.work += 60 + n * size / 60
        kept = np.where(new_violation == violation, new_cost <= cost, new_violation < violation)
        points, mixing = np.where(kept, trial, points), np.where(kept, tried, mixing)
        cost, violation = np.where(kept, new_cost, cost), np.where(kept, new_violation, violation)


def _moves(rng: Generator, points: Floats, order: Ints, mixing: Floats) -> Floats:
    """Towards one of the best fifth, plus the difference between any two points."""
    picks = (rng.random((3, len(order))) * len(order)).astype(int)
    leader, a, b = (points.take(k, axis=1) for k in (order[picks[0] // 5], picks[1], picks[2]))
    draw = rng.random(points.shape)
    changed = draw <= np.maximum(mixing, draw.min(axis=0))  # at least one variable
    return (leader - points + a - b) * (0.4 + 0.6 * rng.random(len(order))) * changed


def _into_box(trial: Floats, points: Floats, end: Ints) -> Floats:
    """A move past a wall goes halfway to it."""
    return np.where(trial < 0, points / 2, np.where(trial > end, (points + end) / 2, trial))
