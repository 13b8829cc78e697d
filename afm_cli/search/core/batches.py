"""Scores many points at once through numexpr, and tells the run of the best."""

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
        """Cost and violation of each column, counted, with the best one noticed.

        It takes a slice at a time, so that the budget and the memory hold however large the batch.
        """
        count = points.shape[1]
        run, evaluator, (cost, violation) = self.run, self.evaluator, np.empty((2, count))
        for first in range(0, count, evaluator.width):
            size = int(min(evaluator.width, count - first, run.budget.room))
            part = slice(first, first + size)
            cost[part], violation[part] = evaluator.totals(evaluator.rows(points[:, part]))
            run.budget.count(size, _BATCH_WORK + evaluator.call_work + size * evaluator.point_work)
            k = first + _best_of(cost[part], violation[part])
            while violation[k] == 0 and run.rejected and points[:, k].tobytes() in run.rejected:
                violation[k] = BARELY
                k = first + _best_of(cost[part], violation[part])
            if (violation[k], cost[k]) < run.best[:2]:
                run.notice(Scored(float(violation[k]), float(cost[k]), points[:, k]))
            run.budget.tick()
        if run.ranking.wanted > 1:
            run.ranking.shortlist(cost, violation, lambda k: points[:, k])
        return cost, violation


def _best_of(cost: Floats, violation: Floats) -> int:
    least = violation.min()
    return int(np.where(violation == least, cost, np.inf).argmin() if least < np.inf else 0)
