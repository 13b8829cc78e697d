"""Completes a choice of the discrete variables with reals, and hands the point to the run.

It aims at the constraints as written. A file's own tolerance is used only if a proof needs it.
"""

import math
from collections.abc import Iterator
from functools import cached_property

from afm_cli.compiler.room import with_rows_inset, without_tolerance
from afm_cli.operators.numbers import to_float
from afm_cli.search.continuous.parameters import ContinuousParameters
from afm_cli.search.continuous.polish import Polisher
from afm_cli.search.continuous.subproblem import Subproblem
from afm_cli.search.core.run import Scored
from afm_cli.search.core.space import Space
from afm_cli.support.arrays import Floats
from afm_cli.support.tolerances import NEGLIGIBLE_GAIN, ROOM, SOLVER_DECIMALS


class Completion:
    def __init__(self, space: Space, parameters: ContinuousParameters) -> None:
        self._space, self._parameters = space, parameters
        self.as_written = Subproblem(space, without_tolerance(space.flat, 1), parameters)
        self._polisher = Polisher(space, self.as_written.scorer.violation)

    @cached_property
    def _stretched(self) -> Subproblem:
        flat = without_tolerance(self._space.flat, self._parameters.spared_tolerance)
        return Subproblem(self._space, flat, self._parameters)

    @cached_property
    def _inset(self) -> Subproblem:
        flat = with_rows_inset(without_tolerance(self._space.flat, 1))
        return Subproblem(self._space, flat, self._parameters)

    def complete(self, values: Floats, is_best: bool = False) -> Scored:
        """The best that it finds with these discrete values, which the run then hears of.

        If the reals are said to be the best already, they are tried as they are first.
        """
        if is_best and (accepted := self._as_given(values)):
            return accepted
        space, found = self._space, self._solved(self.as_written, values)
        if found.violation == math.inf or (found.violation and space.structure.is_linear_in_reals):
            found = self.stretched(values) or found
        values = values[: space.n]
        given = space.scorer.scored(values)  # at a kink, a walk does better than the local solver
        is_given_better = given.cost < found.cost - self._handicap(values, given)
        candidates = [given, found] if is_given_better else [found, given]
        feasible = [each for each in candidates if not each.violation]
        if not feasible:
            space.run.notice(found)
            return found
        for candidate in feasible:
            if not self._may_be_listed(candidate) or self.submit(candidate):
                break
        return feasible[0]

    def stretched(self, values: Floats) -> Scored | None:
        """The best reals if nearly all of the file's tolerance is used.

        The run does not hear of it.
        """
        return self._solved(self._stretched, values) if self._space.problem.tolerance else None

    def submit(self, found: Scored) -> bool:
        """Hands a point to the exact check, and says whether a polished form has passed."""
        space, run = self._space, self._space.run
        values = space.flat.values(found.point)
        tried = [values]
        for polished in self._forms_of(values):
            if run.submit(space.flat.point(polished)).cost is not None:
                return True
            tried.append(polished)
        run.notice_near_miss(found._replace(point=space.flat.point(self._polisher.nearest(tried))))
        return False

    def _forms_of(self, values: Floats) -> Iterator[Floats]:
        yield from self._polisher.candidates(values)
        if not self._polisher.can_step and (inside := self._inset.solve(values)) is not None:
            yield from self._polisher.candidates(inside)

    def _as_given(self, values: Floats) -> Scored | None:
        given = self._space.scorer.scored(values)
        is_done = not given.violation and (not self._may_be_listed(given) or self.submit(given))
        return given if is_done else None

    def _solved(self, subproblem: Subproblem, values: Floats) -> Scored:
        if (solution := subproblem.solve(values)) is None:
            return Scored(math.inf, math.inf, self._space.flat.point(values))
        found = self._space.scorer.scored(solution)
        if found.violation and len(subproblem.switches):
            # Outward rounding leaves a threshold just short, where its comparison is still false.
            rounded = self._space.scorer.scored(solution.round(SOLVER_DECIMALS))
            found = found if rounded.violation else rounded
        if 0 < found.violation < math.inf:
            return self._space.scorer.scored(self._polisher.corrected(solution))
        return found

    def _may_be_listed(self, found: Scored) -> bool:
        ranking = self._space.run.ranking
        rival = ranking.rival_of(tuple(found.point))
        cutoff = to_float(rival.cost if rival else ranking.cutoff)
        return cutoff == math.inf or found.cost < cutoff - NEGLIGIBLE_GAIN * abs(cutoff)

    def _handicap(self, values: Floats, given: Scored) -> float:
        """By how much a point that is only near its rows has to be better."""
        leans = self.as_written.scorer.violation(values) > self._parameters.leaning * ROOM
        return self._parameters.clear_gain * abs(given.cost) if leans else 0
