"""The local search: doubling strides along the axes, then diagonal moves."""

import math
from collections.abc import Iterator
from itertools import cycle

import numpy as np
from numpy.random import Generator

from afm_cli.arrays import Ints
from afm_cli.search.run import Run, Scored, best_of

_POLL_WORK = 2000  # a costlier poll takes the axes a group at a time
_DIAGONAL_WORK = 150
_ONWARD = np.array([1, 2, 4, 16])


class Descent:
    def __init__(self, run: Run, rng: Generator) -> None:
        self._run = run
        self._rng = rng
        self._n = n = len(run.top)
        doubling = 1 << np.arange(int(run.top.max()).bit_length())
        self._strides = np.concatenate([doubling, -doubling])
        groups = math.ceil(len(doubling) * n * run.evaluator.point_work / _POLL_WORK)
        self._groups = np.array_split(np.arange(n), min(max(groups, 1), n))
        self._turns = cycle(self._groups)
        self._diagonals = int(min(max(_DIAGONAL_WORK / run.evaluator.point_work, 16), 24 * n))

    def best_among(self, points: Ints) -> Scored:
        """Points outside the box are first moved to its walls."""
        points = np.minimum(np.maximum(points, 0), self._run.top[:, None])
        cost, violation = self._run.score(points)
        best = best_of(cost, violation)
        return Scored(violation[best], cost[best], points[:, best])

    def steps(self, here: Scored, held: int = -1) -> Iterator[Scored]:
        """The current point after each poll, up to a local minimiser.

        The first poll leaves the variable `held` alone, so that it cannot just undo a jump.
        """
        trail, failures = [here.point], 0
        while True:
            if failures < len(self._groups):
                axes = next(self._turns)
                axes, held = axes[axes != held], -1
                there = self.along_axes(here, axes, here.point[axes, None] + self._strides, trail)
            elif not (there := self.best_among(self._diagonal_neighbours(here.point))).beats(here):
                return
            failures += 1
            if there.beats(here):
                here, failures, trail = there, 0, [*trail[-7:], there.point]
            yield here

    def along_axes(self, here: Scored, axes: Ints, targets: Ints, trail: list[Ints]) -> Scored:
        """Tries each of these variables at each of its targets. Then tries the winners together,
        and the trail of recent points continued, which is how a narrow valley is followed."""
        row, column = np.nonzero((targets >= 0) & (targets <= self._run.top[axes, None]))
        axes, values = axes[row], targets[row, column]
        cost, violation = self._run.score_moves(here.point, axes, values)
        self._run.work += 25
        gains = np.flatnonzero(
            np.where(violation == here.violation, cost < here.cost, violation < here.violation)
        )
        if not len(gains):
            return here
        gains = gains[np.lexsort((cost[gains], violation[gains]))]
        winners = gains[np.sort(np.unique(axes[gains], return_index=True)[1])]
        counts = 1 << np.arange((len(winners) - 1).bit_length() + 1)  # the best 1, 2, 4, ...
        together = here.point[:, None].repeat(len(counts), axis=1)
        included = np.arange(len(winners))[:, None] < counts
        together[axes[winners]] = np.where(included, values[winners, None], together[axes[winners]])
        lead = together[:, :1]
        onward = lead + ((lead - np.array(trail).T)[:, :, None] * _ONWARD).reshape(self._n, -1)
        self._run.work += 50
        return self.best_among(np.concatenate([together, onward], axis=1))

    def _diagonal_neighbours(self, point: Ints) -> Ints:
        """All of them if few, else a sample: unit moves of two variables or of all, and swaps."""
        rng, n, count = self._rng, self._n, self._diagonals
        if n * math.log(3) <= math.log(count):
            return point[:, None] + np.indices((3,) * n).reshape(n, -1) - 1
        points, quarter = point[:, None].repeat(count, axis=1), count // 4
        i, j = rng.integers(n, size=(2, count))
        pairs, swaps = np.arange(quarter, count - quarter), np.arange(count - quarter, count)
        points[:, :quarter] += rng.integers(-1, 2, size=(n, quarter))
        for axes, signs in zip((i, j), rng.integers(2, size=(2, len(pairs))) * 2 - 1):
            points[axes[pairs], pairs] += signs
        points[i[swaps], swaps], points[j[swaps], swaps] = point[j[swaps]], point[i[swaps]]
        self._run.work += 50
        return points
