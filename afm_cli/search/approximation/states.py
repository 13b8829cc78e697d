"""Solves the state equations of a design for its reals, by a damped Newton's method."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack, qr

from afm_cli.engines.evaluation.gradients import Gradients
from afm_cli.search.core.space import Space
from afm_cli.support.arrays import Floats, Ints
from afm_cli.support.work import Work

_MOST_ITERATIONS = 40
_QUICK_FALL = 8  # while the residual falls by this factor, the Jacobian's factors are used again
_STEP_WORK = Work(12, 1 / 3000)  # by the square of the states
_FACTORING_WORK = Work(10, 1 / 10_000)  # by their cube
_GRADIENT_WORK = Work(20, 1 / 200)  # by its multiply-adds


class Factors(NamedTuple):
    """The LU factors of the equations' Jacobian."""

    triangles: Floats
    pivots: Ints


class StateEquations:
    def __init__(self, space: Space, states: Ints, equations: Ints, somewhere: Floats) -> None:
        """Of equations that repeat each other, it keeps those that are independent `somewhere`.

        Raises TooDense if their gradients are.
        """
        self._space, self._states = space, states
        self._gradients = Gradients(space.graph, space.scorer.state.value)
        self._use(equations)
        space.scorer.measure(somewhere)
        *_, most_independent_first = qr(self._jacobian().T, mode="r", pivoting=True)
        self._use(equations[np.sort(most_independent_first[: len(states)])])

    def _use(self, equations: Ints) -> None:
        self.equations, self._sides = equations, self._space.graph.lhs[equations]
        column_of = np.full(self._space.n, -1)
        column_of[self._states] = range(len(self._states))
        rows, entries = self._gradients.entries_of(equations)
        columns = column_of[self._gradients.variable[entries]]
        is_state = columns >= 0
        self._pattern, self._entries = (rows[is_state], columns[is_state]), entries[is_state]

    def solve(
        self, values: Floats, factors: Factors | None, tolerance: float
    ) -> tuple[Floats, Factors | None] | None:
        """Moves the states among `values` to a solution, starting with a nearby design's factors.

        Gives the value of every node there, and the latest factors. None if it does not converge.
        """
        space, states = self._space, self._states
        step, least_error = np.zeros(len(states)), np.inf
        for _ in range(_MOST_ITERATIONS):
            space.budget.work += _STEP_WORK(len(states) ** 2)
            node_values = space.scorer.measure(values)
            residuals = node_values[self.equations] - self._sides
            error = np.abs(residuals).max()
            if error < tolerance:
                return node_values, factors
            if not error < least_error:
                step /= 2
                values[states] += step
                continue
            if factors is None or error * _QUICK_FALL > least_error:
                factors = self._factors()
            if factors is None:
                return None
            step, _ = lapack.dgetrs(*factors, residuals)
            values[states] -= step
            least_error = error
        return None

    def _factors(self) -> Factors | None:
        """At the point that was measured last. None if the Jacobian is singular there."""
        self._space.budget.work += _FACTORING_WORK(len(self._states) ** 3)
        triangles, pivots, zero_pivot = lapack.dgetrf(self._jacobian(), overwrite_a=True)
        return None if zero_pivot else Factors(triangles, pivots)

    def _jacobian(self) -> Floats:
        self._space.budget.work += _GRADIENT_WORK(self._gradients.steps)
        self._gradients.compute()
        jacobian = np.zeros((len(self.equations), len(self._states)), order="F")
        jacobian[self._pattern] = self._gradients.value[self._entries]
        return jacobian
