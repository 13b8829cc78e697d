"""Completes a choice of the discrete variables with reals, and hands the point to the run.

It aims at the constraints as written. The tolerance is left for rounding, unless a proof needs it.
"""

import math
from functools import cached_property

from afm_cli.arrays import Floats
from afm_cli.operators.numbers import to_float
from afm_cli.search.continuous.polish import Polisher
from afm_cli.search.continuous.subproblem import Subproblem
from afm_cli.search.run import Scored
from afm_cli.search.space import Space

_AS_WRITTEN, _STRETCHED = 1.0, 0.005  # the share of the tolerance that is not used
_CLEARLY = 1e-3  # a point that leans on the tolerance has to be better by this share


class Settler:
    def __init__(self, space: Space) -> None:
        self._space = space
        self.as_written = Subproblem(space, _AS_WRITTEN)
        self._polisher = Polisher(space, self.as_written.violation)

    @cached_property
    def _stretched(self) -> Subproblem:
        return Subproblem(self._space, _STRETCHED)

    def settle(self, values: Floats) -> Scored:
        """The best that it finds with these discrete values, which the run then hears of."""
        space, found = self._space, self._solved(self.as_written, values)
        if found.violation == math.inf or (found.violation and space.is_linear_in_reals):
            found = self.stretched(values)
        given = space.scored(values)  # at a kink, a walk does better than the local solver
        is_given_better = given.cost < found.cost - self._worth(values, given)
        candidates = [given, found] if is_given_better else [found, given]
        feasible = [each for each in candidates if not each.violation]
        if not feasible:
            space.run.notice(found)
            return found
        for candidate in feasible:
            if not self._may_be_listed(candidate) or self.submit(candidate):
                break
        return feasible[0]

    def stretched(self, values: Floats) -> Scored:
        return self._solved(self._stretched, values)

    def submit(self, found: Scored) -> bool:
        """Says whether some form of it has passed the exact check."""
        space, run = self._space, self._space.run
        values = space.values(found.point)
        for polished in self._polisher.candidates(values):
            if run.submit(space.point(polished)).cost is not None:
                return True
        if self._polisher.fails_by_rounding(values):
            return run.submit_within_tolerance(found.point)
        run.notice_near_miss(found)
        return False

    def _solved(self, subproblem: Subproblem, values: Floats) -> Scored:
        if (solution := subproblem.solve(values)) is None:
            return Scored(math.inf, math.inf, self._space.point(values))
        return self._space.scored(solution)

    def _may_be_listed(self, found: Scored) -> bool:
        ranking = self._space.run.ranking
        rival = ranking.rival_of(tuple(found.point))
        cutoff = to_float(rival.cost if rival else ranking.cutoff)
        return cutoff == math.inf or found.cost < cutoff - 1e-8 * max(1e-3, abs(cutoff))

    def _worth(self, values: Floats, given: Scored) -> float:
        leans = self.as_written.violation(values) > 0.1 * self._space.flat.tolerance
        return _CLEARLY * max(1, abs(given.cost)) if leans else 0
