"""Chooses the part of a problem on which one escape step of the paper's is affordable."""

from collections.abc import Sequence

import numpy as np

from afm_cli.engines.evaluation.evaluator import Evaluator
from afm_cli.model.grid import Grid
from afm_cli.search.paper.landscape import Box
from afm_cli.support.arrays import Ints, Points
from afm_cli.support.tolerances import FARTHEST

_BATCHES_OF_A_WALK, _BATCH_WORK = 3, 150
_WALKED_SHARE = 0.75  # of an axis, by a walk to its further end


class Boxes:
    def __init__(self, grids: Sequence[Grid], evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        ends = np.array([_ends_of(grid) for grid in grids], dtype=int)
        self._first, self._last = ends.T
        self._movable = np.flatnonzero(self._first < self._last)

    def work_of(self, top: Ints) -> float:
        """Of one escape step in a box of this size: from each neighbour, a walk to a vertex."""
        directions, evaluator = 2 * len(top), self._evaluator
        polls = 1 + _WALKED_SHARE * float(top.sum(dtype=float))
        batches = _BATCHES_OF_A_WALK * (_BATCH_WORK + evaluator.call_work)
        return directions * (batches + polls * directions * evaluator.point_work)

    def around(
        self, centre: Points, work: float, reach: int, rng: np.random.Generator
    ) -> Box | None:
        """The largest box for this work: first with more variables, and then with more reach."""
        axes = rng.permutation(self._movable)
        while len(axes) and self.work_of(self._box(centre, axes, reach).top) > work:
            axes = axes[: len(axes) * 3 // 4]
        if not len(axes):
            return None
        box = self._box(centre, np.sort(axes), reach)
        while True:
            reach *= 2
            wider = self._box(centre, box.axes, reach)
            if np.array_equal(wider.top, box.top) or self.work_of(wider.top) > work:
                return box
            box = wider

    def _box(self, centre: Points, axes: Ints, reach: int) -> Box:
        at = centre[axes].astype(int)
        low = np.maximum(at - reach, np.minimum(self._first[axes], at))
        high = np.minimum(at + reach, np.maximum(self._last[axes], at))
        return Box(centre, axes, low, high - low)


def _ends_of(grid: Grid) -> tuple[int, int]:
    """The first and the last index to which a variable may move. A real does not move."""
    if grid.is_real:
        return 0, 0
    first = -int(FARTHEST) if grid.first is None else 0
    return first, int(FARTHEST) if grid.last is None else grid.last - (grid.first or 0)
