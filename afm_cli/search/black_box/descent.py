"""The local search on F. The model picks points to try, and unit neighbours have the last word."""

import numpy as np

from afm_cli.search.black_box.kit import CallKit
from afm_cli.search.black_box.parameters import DescentParameters
from afm_cli.search.black_box.restoration import Restoration
from afm_cli.search.black_box.visits import Arrivals
from afm_cli.search.core.run import Scored
from afm_cli.support.arrays import Floats


class Descent:
    def __init__(self, kit: CallKit, parameters: DescentParameters) -> None:
        self._kit, self._own, self._restoration = kit, parameters, Restoration(kit)
        self._patience = int(parameters.patience + parameters.patience_for_each * len(kit.box.free))

    def descend(self, here: Scored) -> Scored:
        """Goes down from a point to a local minimiser."""
        self._arrivals = Arrivals(self._kit.visits, here.point)
        while better := self._by_the_model(here) or self._among_the_neighbours(here):
            here = better
        return here

    def _visit(self, point: Floats) -> Scored:
        """Visits a point.

        With several workers it gives the best answer that has come in meanwhile.
        """
        return self._arrivals.best(self._restoration.visit(point), self._kit.run.best)

    def _by_the_model(self, here: Scored) -> Scored | None:
        for _ in range(self._patience + self._kit.visits.lag):
            point = self._most_promising(here.point)
            if point is None:
                return None
            if (found := self._visit(point)).beats(here):
                return found
        return None

    def _most_promising(self, centre: Floats) -> Floats | None:
        """A few generations of moves, bred on the model."""
        kit, own = self._kit, self._own
        kit.forecast.focus(centre, own.optimism[kit.rng.integers(len(own.optimism))])
        away = kit.box.distance(centre, kit.run.best.point)
        radius = min(own.radius, own.leash * away) if away else own.radius
        parents: Floats = centre[:, None]
        best = parents[:, :0]
        for _ in range(own.generations):
            moved = kit.moves.around(parents, own.candidates, radius)
            points = kit.candidates.worth_a_call(np.hstack([best, moved]), centre)
            if points.size:
                parents = best = kit.ranked(points)[:, : own.parents]
                radius = min(radius, own.zoom * kit.box.distance(centre, best[:, 0]))
        return best[:, 0] if best.size else None

    def _among_the_neighbours(self, here: Scored) -> Scored | None:
        kit, moved = self._kit, self._kit.moves.unit(here.point)
        points = kit.candidates.allowed(moved, here.point, repairs=moved.shape[1])
        if not points.size:
            return None
        kit.forecast.focus(here.point, optimism=1)
        visited_first = sorted(kit.ranked(points).T, key=lambda point: point not in kit.visits)
        return next((found for found in map(self._visit, visited_first) if found.beats(here)), None)
