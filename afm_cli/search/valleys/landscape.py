"""The paper's function F on a box whose edges are the directions of a basis."""

import numpy as np

from afm_cli.search.core.run import Scored
from afm_cli.search.core.space import Space
from afm_cli.search.paper.landscape import Box, Landscape
from afm_cli.support.arrays import Floats, Ints


class SkewLandscape(Landscape):
    """The point y of the box stands for centre + (y - reach)·basis."""

    def __init__(self, space: Space, centre: Ints, basis: Ints, reach: int) -> None:
        box = Box.whole(np.full(len(basis), 2 * reach))
        super().__init__(space.run, space.batches.evaluator, box, space.run.notice)
        self.middle = np.full(len(basis), reach)
        self._corner, self._basis = centre - self.middle @ basis, basis
        self._last = space.batches.top[:, None]

    def values(self, points: Ints, axes: Ints, targets: Ints) -> Floats:
        """A point beyond the problem's bounds counts as infeasible."""
        self.pay_for(targets.size)
        steps = self._basis.T[:, axes, None] * (targets - points[axes])
        moved = (self._outside(points)[:, None] + steps).reshape(len(self._corner), -1)
        within = moved.clip(0, self._last)
        cost, violation = self.evaluator.totals(self.evaluator.rows(within))
        is_infeasible = (violation > 0) | (moved != within).any(axis=0)
        return np.where(is_infeasible, np.inf, cost).reshape(targets.shape)

    def notice(self, found: Scored) -> None:
        if found.cost < np.inf:
            self.run.notice(found._replace(point=self._outside(found.point[:, None])[:, 0]))

    def _outside(self, points: Ints) -> Ints:
        return self._corner[:, None] + self._basis.T @ points
