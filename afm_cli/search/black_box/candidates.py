"""From moves to points that are worth a call: new, and allowed by the plain constraints."""

import numpy as np

from afm_cli.search.black_box.box import Region
from afm_cli.search.black_box.census import Census
from afm_cli.search.black_box.forecast import Forecast
from afm_cli.search.black_box.repair import PointRepair
from afm_cli.search.core.space import Space
from afm_cli.support.arrays import Floats

_REPAIRED_VARIABLES = 120  # in one batch, over all its candidates
_FEWEST_REPAIRS = 2


class Candidates:
    def __init__(self, space: Space, box: Region, forecast: Forecast, census: Census) -> None:
        """`space` is that of the plain constraints."""
        self._box, self._forecast, self._census = box, forecast, census
        self._evaluator, self._repair, self._rng = (
            space.batches.evaluator,
            PointRepair(space),
            space.rng,
        )
        self.is_constrained = len(self._evaluator.lhs) > 0

    def allowed(self, points: Floats, centre: Floats, repairs: int | None = None) -> Floats:
        """Some of those that break a plain constraint are repaired, and the rest dropped."""
        if not self.is_constrained or not points.size:
            return points
        repairs = repairs or max(_REPAIRED_VARIABLES // self._box.n, _FEWEST_REPAIRS)
        holds = self._evaluator.score(points)[1] == 0
        broken = points[:, self._rng.permutation(np.flatnonzero(~holds))[:repairs]]
        repaired = [p for wish in broken.T if (p := self._repair(wish, centre)) is not None]
        if not repaired:
            return points[:, holds]
        mended = np.array(repaired).T
        return np.hstack([points[:, holds], mended[:, self._evaluator.score(mended)[1] == 0]])

    def new(self, points: Floats) -> Floats:
        """The distinct points that lie in no cell which has been visited."""
        self._forecast.learn()
        places = dict(zip(self._box.cells(points), range(points.shape[1])))
        return points[:, [k for cell, k in places.items() if cell not in self._forecast.cells]]

    def worth_a_call(self, points: Floats, centre: Floats) -> Floats:
        """The census makes up for those that the constraints rule out."""
        allowed = self.allowed(points, centre)
        if allowed.shape[1] < points.shape[1] / 2:
            allowed = np.hstack([allowed, self._census.sample(points.shape[1] // 2)])
        return self.new(allowed)
