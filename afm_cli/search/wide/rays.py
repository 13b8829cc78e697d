"""The paper's escape, widened: scan the axes from wall to wall, then start descents from points
along random rays. It keeps a minimiser of its own, which may be worse than the run's best."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from afm_cli.arrays import Ints
from afm_cli.search.run import Run, Scored
from afm_cli.search.wide.descent import Descent

_SCAN_POINTS = 1200  # on one axis; a longer one is sampled
_SCAN_WORK = 10_000


def rays(run: Run, rng: Generator) -> Iterator[None]:
    descent = Descent(run, rng)
    here = known = run.best
    failures = 0
    while True:
        if run.best is not known and not here.beats(run.best):
            here, failures = run.best, 0
        known, held = run.best, -1
        if failures == 0:
            there = _scan(run, rng, descent, here)
        elif failures > 30 + 4 * len(run.top):
            here = there = descent.best_among(rng.integers(run.top + 1)[:, None])
        else:
            point, held = _jump(run, rng, here.point)
            there = descent.best_among(point[:, None])
        for lower in descent.steps(there, held):
            there = lower
            yield
        failures = 0 if there.beats(here) else failures + 1
        if not here.beats(there):  # an equal point too, to drift across a plateau
            here = there
        yield


def _scan(run: Run, rng: Generator, descent: Descent, here: Scored) -> Scored:
    affordable = _SCAN_WORK / run.evaluator.point_work
    count = int(min(run.top.max() + 1, _SCAN_POINTS, max(16, affordable / len(run.top))))
    axes = rng.permutation(len(run.top))[: int(affordable / count) + 1]
    spacing = np.maximum((run.top[axes, None] + 1) / count, 1)
    targets = (np.arange(count) + rng.random((len(axes), 1))) * spacing
    return descent.along_axes(here, axes, targets.astype(int), [here.point])


def _jump(run: Run, rng: Generator, point: Ints) -> tuple[Ints, int]:
    """A few variables move, each by a distance that is as likely to be 1-10 as 100-1000."""
    axes = rng.permutation(len(point))[: rng.geometric(0.5)]
    at, top = point[axes], run.top[axes]
    signs = np.where(at == 0, 1, np.where(at == top, -1, rng.integers(2, size=len(axes)) * 2 - 1))
    point = point.copy()
    point[axes] += signs * ((top + 1.0) ** rng.random(len(axes))).astype(int)
    run.work += 40
    return point, int(axes[0])
