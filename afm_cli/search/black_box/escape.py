"""The paper's escape: descend on AF(x, x*), where the model's hopes stand in for F."""

from itertools import cycle, islice

import numpy as np

from afm_cli.search.black_box.kit import CallKit
from afm_cli.search.black_box.parameters import EscapeParameters
from afm_cli.search.black_box.restoration import Restoration
from afm_cli.search.core.run import Scored
from afm_cli.search.paper.auxiliary_function import AuxiliaryFunction, as_one_value
from afm_cli.support.arrays import Floats


class Escape:
    def __init__(self, kit: CallKit, parameters: EscapeParameters) -> None:
        self._kit, self._own, self._visit = kit, parameters, Restoration(kit).visit
        squares = len(kit.box.free) ** 2
        self._tries = int(parameters.tries + parameters.tries_for_each_square * squares)
        self._ways = cycle([self._along_the_axes, self._along_rays, self._next_nearest])

    def leave(self, minimiser: Scored) -> Scored | None:
        """A better point, or else another from which to descend. None if no new one is found."""
        kit, own, centre = self._kit, self._own, minimiser.point
        for way in islice(self._ways, self._tries):
            found = way(minimiser)
            if found and found.beats(minimiser):
                return found
            if kit.run.best.beats(minimiser):  # a late answer
                return kit.run.best
        if kit.rng.random() >= own.near_chance:
            return self.to_anywhere(minimiser)
        return self._least(minimiser, kit.moves.around(centre[:, None], own.ends, own.near_radius))

    def to_anywhere(self, minimiser: Scored) -> Scored | None:
        return self._least(minimiser, self._kit.box.spread(self._kit.rng, self._own.ends))

    def _along_the_axes(self, minimiser: Scored) -> Scored | None:
        moved = self._kit.moves.along_the_axes(minimiser.point, self._own.axis_points)
        return self._least(minimiser, moved)

    def _along_rays(self, minimiser: Scored) -> Scored | None:
        moved = self._kit.moves.around(minimiser.point[:, None], self._own.rays, radius=1)
        return self._least(minimiser, moved)

    def _next_nearest(self, minimiser: Scored) -> Scored | None:
        """Whatever the model says, which smooths over a better point between two poor ones."""
        kit, centre = self._kit, minimiser.point
        moved = kit.moves.around(centre[:, None], self._own.rays, self._own.near_radius)
        points = kit.candidates.worth_a_call(moved, centre)
        steps = (
            np.abs(kit.box.scaled(points) - kit.box.scaled(centre[:, None])) / kit.box.step[:, None]
        )
        # Two steps in one variable come before one in each of two.
        distances = np.sqrt(steps).sum(axis=0)
        return self._visit(points[:, distances.argmin()]) if points.size else None

    def _least(self, minimiser: Scored, moved: Floats) -> Scored | None:
        """Visits the point where AF is least: the best that may beat x*, or else the farthest."""
        kit, optimism = self._kit, self._own.optimism
        points = kit.candidates.worth_a_call(moved, minimiser.point)
        if not points.size:
            return None
        kit.forecast.focus(minimiser.point, optimism[kit.rng.integers(len(optimism))])
        values, minimum = as_one_value(*kit.forecast.score(points), minimiser)
        function = AuxiliaryFunction(minimiser.point, minimum)
        return self._visit(points[:, function(points, values).argmin()])
