"""A pattern search on F: doubling strides along the axes, then diagonal moves."""

import math
from collections.abc import Iterator
from itertools import cycle

import numpy as np
from numpy.random import Generator

from afm_cli.search.core.batches import Batches, best_of
from afm_cli.search.core.run import Scored
from afm_cli.search.wide.parameters import StrideParameters
from afm_cli.support.arrays import Ints

_POLL_WORK, _SAMPLE_WORK = 25, 50


class StridingDescent:
    def __init__(self, batches: Batches, rng: Generator, parameters: StrideParameters) -> None:
        self._parameters = parameters
        self._batches, self._run = batches, batches.run
        self._rng = rng
        self._n = n = len(batches.top)
        doubling = 1 << np.arange(int(batches.top.max()).bit_length())
        self._strides = np.concatenate([doubling, -doubling])
        groups = math.ceil(len(doubling) * n * batches.evaluator.point_work / parameters.poll_work)
        self._groups = np.array_split(np.arange(n), min(max(groups, 1), n))
        self._turns = cycle(self._groups)
        affordable = max(
            parameters.diagonal_work / batches.evaluator.point_work, parameters.fewest_diagonals
        )
        self._diagonals = int(min(affordable, parameters.diagonals_for_each_variable * n))

    def best_among(self, points: Ints) -> Scored:
        """Points outside the box are first moved to its walls."""
        points = np.minimum(np.maximum(points, 0), self._batches.top[:, None])
        cost, violation = self._batches.score(points)
        best = best_of(cost, violation)
        return Scored(violation[best], cost[best], points[:, best])

    def steps(self, here: Scored, held: int | None = None) -> Iterator[Scored]:
        """The current point after each poll, up to a local minimiser.

        The first poll leaves the variable `held` alone, so that it cannot just undo a jump.
        """
        path, failures = [here.point], 0
        while True:
            if failures < len(self._groups):
                axes = next(self._turns)
                axes, held = axes[axes != held], None
                there = self.along_axes(here, axes, here.point[axes, None] + self._strides, path)
            elif not (there := self.best_among(self._diagonal_neighbours(here.point))).beats(here):
                return
            failures += 1
            if there.beats(here):
                here, failures, path = (
                    there,
                    0,
                    [*path, there.point][-self._parameters.path_length :],
                )
            yield here

    def along_axes(self, here: Scored, axes: Ints, targets: Ints, path: list[Ints]) -> Scored:
        """Tries each of these variables at each of its targets. Then tries the winners together,
        and the path of recent points continued, which is how a narrow valley is followed."""
        row, column = np.nonzero((targets >= 0) & (targets <= self._batches.top[axes, None]))
        axes, values = axes[row], targets[row, column]
        cost, violation = self._batches.score_moves(here.point, axes, values)
        self._run.budget.work += _POLL_WORK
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
        onward = lead + ((lead - np.array(path).T)[:, :, None] * self._parameters.onward).reshape(
            self._n, -1
        )
        self._run.budget.work += _SAMPLE_WORK
        return self.best_among(np.concatenate([together, onward], axis=1))

    def _diagonal_neighbours(self, point: Ints) -> Ints:
        """The diagonal neighbours if they are few, and else a sample of them and of swaps."""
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
        self._run.budget.work += _SAMPLE_WORK
        return points
