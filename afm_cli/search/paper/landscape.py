"""The paper's function F on a box of grid points: the cost, or infinity at an infeasible point."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from afm_cli.engines.evaluation.evaluator import Evaluator
from afm_cli.search.core.run import Run, Scored
from afm_cli.support.arrays import Floats, Ints, Points

_POLL_WORK = 120  # of the NumPy calls round one batch


class TooDear(Exception):
    """The walks have used up the work that they were allowed."""


class Box(NamedTuple):
    """The variables that may move, each from `low` to `low + top`. The others stay at `centre`."""

    centre: Points
    axes: Ints
    low: Ints
    top: Ints

    @classmethod
    def whole(cls, top: Ints) -> "Box":
        return cls(np.zeros_like(top), np.arange(len(top)), np.zeros_like(top), top)

    @property
    def is_whole(self) -> bool:
        """Whether its points are the problem's own."""
        return len(self.axes) == len(self.centre) and not self.low.any()

    def inside(self, point: Points) -> Ints:
        """A point of the problem, counted from the box's lowest corner."""
        return point[self.axes].astype(int) - self.low

    def outside(self, points: Ints) -> Points:
        """The problem's points for these columns."""
        if self.is_whole:
            return points
        whole = self.centre[:, None].repeat(points.shape[1], axis=1)
        whole[self.axes] = points + self.low[:, None]
        return whole


class Landscape:
    def __init__(
        self, run: Run, evaluator: Evaluator, box: Box, notice: Callable[[Scored], None]
    ) -> None:
        """`notice` hears of each point that seems better than the run's best."""
        self.run, self.evaluator, self.top = run, evaluator, box.top
        self._box, self._notice = box, notice
        self.last_work = math.inf  # of the run, after which TooDear is raised

    def values(self, points: Ints, axes: Ints, targets: Ints) -> Floats:
        """F at each point with the coordinate axes[k] moved to targets[k]."""
        evaluator, box = self.evaluator, self._box
        self.pay_for(targets.size)
        moved = targets if box.is_whole else targets + box.low[axes, None]
        rows = evaluator.rows_after_moves(box.outside(points), box.axes[axes], moved)
        cost, violation = evaluator.totals(rows)
        if not len(evaluator.lhs):
            return cost.reshape(targets.shape)
        if self.run.best.violation > (least := violation.min()) > 0:
            # F is flat here. The closest point is kept only to name the broken constraints.
            move, column = divmod(int(violation.argmin()), points.shape[1])
            closest = points[:, column].copy()
            closest[axes[move]] = targets[move, column]
            self.notice(Scored(float(least), np.inf, closest))
        return np.where(violation > 0, np.inf, cost).reshape(targets.shape)

    def pay_for(self, points: int) -> None:
        """Counts the work of one batch. Raises TooDear if none is left."""
        evaluator, budget = self.evaluator, self.run.budget
        if budget.work > self.last_work:
            raise TooDear
        budget.work += _POLL_WORK + evaluator.call_work + points * evaluator.point_work

    def notice(self, found: Scored) -> None:
        if found.beats(self.run.best):
            self._notice(found._replace(point=self._box.outside(found.point[:, None])[:, 0]))
