"""The paper's escape with long strides: descend on AF(x, x*), and from where that ends on F.

It keeps a minimiser x* of its own, which may be worse than the run's best point.
"""

import numpy as np

from afm_cli.search.core.run import Scored
from afm_cli.search.core.space import Space
from afm_cli.search.core.subsolver import Steps, Subsolver
from afm_cli.search.paper.auxiliary_function import AuxiliaryFunction, as_one_value
from afm_cli.search.wide.descent import StridingDescent
from afm_cli.search.wide.parameters import WideParameters
from afm_cli.support.arrays import Ints

_RAY_WORK = 60


class AuxiliaryEscape(Subsolver):
    def __init__(self, space: Space, parameters: WideParameters) -> None:
        self._run, self._rng, self._parameters = space.run, space.rng, parameters.auxiliary
        self._descent = StridingDescent(space.batches, space.rng, parameters.descent)
        self._batches, self._attempts = space.batches, space.attempts
        self._top = space.batches.top

    def steps(self) -> Steps:
        run, parameters = self._run, self._parameters
        patience = parameters.patience + parameters.patience_for_each * len(self._top)
        minimiser, known_best, failures = run.best, run.best, 0
        while True:
            if run.best is not known_best and not minimiser.beats(run.best):
                minimiser, failures = run.best, 0
            known_best, held, is_fresh = run.best, None, failures > patience
            if failures == 0:
                end = self._along_the_axes(minimiser)
            elif not is_fresh:
                end, held = self._along_a_ray(minimiser)
            else:
                minimiser = end = self._descent.best_among(
                    self._rng.integers(self._top + 1)[:, None]
                )
            for end in self._descent.steps(end, held):  # noqa: B020, B007
                yield
            if is_fresh:
                self._attempts.note(np.inf if end.violation else end.cost)
            failures = 0 if end.beats(minimiser) else failures + 1
            if not minimiser.beats(end):  # an equal point too, to drift across a plateau
                minimiser = end
            yield

    def _along_the_axes(self, minimiser: Scored) -> Scored:
        """Polls each axis from wall to wall. Where AF is negative it is least where F is, and if it
        is nowhere, the walls are not worth going to."""
        top, (fewest, most) = self._top, self._parameters.scan_points
        affordable = self._parameters.scan_work / self._batches.evaluator.point_work
        count = int(min(top.max() + 1, most, max(fewest, affordable / len(top))))
        axes = self._rng.permutation(len(top))[: int(affordable / count) + 1]
        spacing = np.maximum((top[axes, None] + 1) / count, 1)
        targets = (np.arange(count) + self._rng.random((len(axes), 1))) * spacing
        return self._descent.along_axes(minimiser, axes, targets.astype(int), [minimiser.point])

    def _along_a_ray(self, minimiser: Scored) -> tuple[Scored, int]:
        """Where AF is least on a random ray: at its best point if one beats x*, or else at its far
        end. Also a variable that has moved."""
        axes, points = self._ray(minimiser.point)
        cost, violation = self._batches.score(points)
        values, minimum = as_one_value(cost, violation, minimiser)
        k = int(AuxiliaryFunction(minimiser.point, minimum)(points, values).argmin())
        return Scored(violation[k], cost[k], points[:, k]), int(axes[0])

    def _ray(self, start: Ints) -> tuple[Ints, Ints]:
        """A few variables move, each by a distance that is as likely to be 1-10 as 100-1000."""
        rng, strides = self._rng, self._parameters.strides
        axes = rng.permutation(len(start))[: rng.geometric(self._parameters.single_chance)]
        at, top = start[axes], self._top[axes]
        rises = (at == 0) | ((at < top) & (rng.integers(2, size=len(axes)) == 1))
        distances = np.floor((top + 1.0) ** rng.random(len(axes)))
        ways = np.ceil(np.outer(distances, np.arange(1, strides + 1) / strides)).astype(int)
        points = start[:, None].repeat(strides, axis=1)
        points[axes] = (points[axes] + np.where(rises[:, None], ways, -ways)).clip(0, top[:, None])
        self._run.budget.work += _RAY_WORK
        return axes, points
