"""Fractional diving: solves with whole variables relaxed, fixes a few, and solves again."""

import math
from collections.abc import Generator

import numpy as np

from afm_cli.engines.propagation.fixpoint import Fixpoint
from afm_cli.search.continuous.completion import Completion
from afm_cli.search.core.space import Space
from afm_cli.search.core.trajectory import Trajectory
from afm_cli.search.lns.loop import Attempt, RestrictedSolver, Restriction
from afm_cli.search.lns.parameters import DiveParameters
from afm_cli.support import tolerances
from afm_cli.support.arrays import Bools, Floats


class DivingSolver(RestrictedSolver):
    def __init__(
        self, space: Space, fixpoint: Fixpoint, completion: Completion, parameters: DiveParameters
    ) -> None:
        self._space, self._fixpoint = space, fixpoint
        self._completion, self._parameters = completion, parameters
        self._lower = np.asarray(fixpoint.domains.lower)[: space.n]
        self._upper = np.asarray(fixpoint.domains.upper)[: space.n]
        self._noise = 0.0  # in the order and the rounding; the first dive has none

    def solve(
        self, restriction: Restriction, trajectory: Trajectory
    ) -> Generator[None, None, Attempt]:
        fixpoint = self._fixpoint
        outer = fixpoint.domains.open_level()
        if restriction.fixings.apply(fixpoint) and fixpoint.propagate():
            yield from self._dive(restriction.hint)
        fixpoint.domains.undo_level(outer)
        self._noise = self._space.rng.random()
        return Attempt()

    def _dive(self, values: Floats) -> Generator[None, None, None]:
        space = self._space
        while (is_open := ~space.graph.is_real & (self._lower < self._upper)).any():
            values = self._completion.as_written.locally(values, self._fixpoint.domains)
            yield
            relaxed = space.scorer.scored(values)
            is_solved = relaxed.violation < tolerances.NEARLY_FEASIBLE
            if (is_solved and relaxed.cost >= space.run.ranking.cutoff) or not self._fix(
                values, is_open
            ):
                return
        self._completion.complete(values.clip(self._lower, self._upper))

    def _fix(self, values: Floats, is_open: Bools) -> bool:
        """Some of the fractional variables, the nearest to their ceiling first; or else all."""
        rng, parameters = self._space.rng, self._parameters
        is_fractional = is_open & (np.abs(values - values.round()) > tolerances.NEARLY_WHOLE)
        if not is_fractional.any():
            order, wishes = np.flatnonzero(is_open), values
        else:
            order = np.flatnonzero(is_fractional)
            order = order[(self._noise * rng.random(len(order)) - (values % 1)[order]).argsort()]
            order = order[: 1 + math.floor(parameters.fixed_share * len(order))]
            wishes = values + parameters.upward_bias + self._noise * (rng.random(len(values)) - 0.5)
        return all(self._fixpoint.fix_near(j, wishes[j]) for j in order.tolist())
