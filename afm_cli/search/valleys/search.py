"""Rounds of search along a basis that is reduced at the best point.

Each round takes whole Gauss-Newton steps, and then the paper's escape.
"""

from contextlib import suppress

from afm_cli.search.core.space import Space
from afm_cli.search.core.subsolver import Steps, Subsolver
from afm_cli.search.paper.algorithm import minimisers
from afm_cli.search.paper.landscape import TooDear
from afm_cli.search.valleys.basis import ReducedLattice
from afm_cli.search.valleys.landscape import SkewLandscape
from afm_cli.search.valleys.linearisation import Linearisation
from afm_cli.support.arrays import Ints
from afm_cli.support.work import Work

_LEAST_SKEW = 1.2  # with less, the axes serve the other subsolvers as well
_DAMPINGS = (0, 0.003, 0.01, 0.03, 0.1, 0.3)  # of the steepest slope
_ROUNDINGS = 2000
_REACH = 2  # steps along each direction, for the escape
_LONGEST_ESCAPE = 50_000
_REDUCTION_WORK, _ROUNDING_WORK = Work(1000, 1 / 4), Work(0, 0.06)


class ValleySearch(Subsolver):
    def __init__(self, space: Space, linearisation: Linearisation) -> None:
        self._space, self._linearisation = space, linearisation

    def steps(self) -> Steps:
        run, escaped_from = self._space.run, None
        while True:
            yield from self._gauss_newton()
            lattice = self._lattice_at_the_best(0)
            if lattice is None or lattice.skew < _LEAST_SKEW:
                return
            if run.best is not escaped_from:
                self._escape_along(lattice.basis)
                escaped_from = run.best

    def _gauss_newton(self) -> Steps:
        """Takes steps while they gain, and then shorter ones, as Levenberg's method does."""
        run = self._space.run
        for damping in _DAMPINGS:
            best = None
            while run.best is not best and (lattice := self._lattice_at_the_best(damping)):
                best = run.best
                self._round_along(lattice)
                yield

    def _lattice_at_the_best(self, damping: float) -> ReducedLattice | None:
        space = self._space
        model = self._linearisation.at(space.flat.values(space.run.best.point), damping)
        space.budget.count(1, _REDUCTION_WORK(space.n**3))
        return ReducedLattice(*model) if model else None

    def _round_along(self, lattice: ReducedLattice) -> None:
        space = self._space
        points = space.run.best.point[:, None] + lattice.nearest_steps(_ROUNDINGS, space.rng)
        space.budget.work += _ROUNDING_WORK(points.size)
        space.batches.score(points.clip(0, space.batches.top[:, None]))

    def _escape_along(self, basis: Ints) -> None:
        run = self._space.run
        landscape = SkewLandscape(self._space, run.best.point, basis, _REACH)
        landscape.last_work = run.budget.work + _LONGEST_ESCAPE
        with suppress(TooDear):
            for _ in minimisers(landscape, landscape.middle):
                run.check_pending()
