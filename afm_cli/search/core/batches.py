"""Scores many points at once through numexpr, and tells the run of the best."""

from collections.abc import Callable

import numpy as np

from afm_cli.engines.evaluation.evaluator import Evaluator
from afm_cli.search.core.run import BARELY, Run, Scored
from afm_cli.support.arrays import Floats, Ints

_BATCH_WORK = 15


class Batches:
    def __init__(self, run: Run, evaluator: Evaluator) -> None:
        self.run, self.evaluator = run, evaluator

    @property
    def top(self) -> Ints:
        """Each variable's last index."""
        return self.evaluator.axes.top

    def score(self, points: Ints) -> tuple[Floats, Floats]:
        """Cost and violation of each column, counted, with the best one noticed."""
        return self._score(
            points.shape[1],
            lambda part: self.evaluator.rows(points[:, part]),
            lambda k: points[:, k],
        )

    def score_moves(self, point: Ints, axes: Ints, targets: Ints) -> tuple[Floats, Floats]:
        """The same for `point` with its coordinate axes[k] set to targets[k], k by k."""

        def rows(part: slice) -> Floats:
            return self.evaluator.rows_after_moves(point[:, None], axes[part], targets[part, None])

        def moved(k: int) -> Ints:
            neighbour = point.copy()
            neighbour[axes[k]] = targets[k]
            return neighbour

        return self._score(len(axes), rows, moved)

    def _score(
        self, count: int, rows: Callable[[slice], Floats], point: Callable[[int], Ints]
    ) -> tuple[Floats, Floats]:
        """A slice at a time, so that the budget and the memory hold however large the batch."""
        run, evaluator, (cost, violation) = self.run, self.evaluator, np.empty((2, count))
        for first in range(0, count, evaluator.width):
            size = int(min(evaluator.width, count - first, run.budget.room))
            part = slice(first, first + size)
            cost[part], violation[part] = evaluator.totals(rows(part))
            run.budget.count(size, _BATCH_WORK + evaluator.call_work + size * evaluator.point_work)
            k = first + best_of(cost[part], violation[part])
            while violation[k] == 0 and run.rejected and point(k).tobytes() in run.rejected:
                violation[k] = BARELY
                k = first + best_of(cost[part], violation[part])
            if (violation[k], cost[k]) < run.best[:2]:
                run.notice(Scored(float(violation[k]), float(cost[k]), point(k)))
            run.budget.tick()
        if run.ranking.wanted > 1:
            run.ranking.shortlist(cost, violation, point)
        return cost, violation


def best_of(cost: Floats, violation: Floats) -> int:
    least = violation.min()
    return int(np.where(violation == least, cost, np.inf).argmin() if least < np.inf else 0)
