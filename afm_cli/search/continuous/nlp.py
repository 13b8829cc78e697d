"""A local minimum over some variables, by SciPy's SLSQP with the graph's exact derivatives."""

import warnings
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.linalg import qr
from scipy.optimize import least_squares, minimize

from afm_cli import tolerances
from afm_cli.arrays import Floats, Ints
from afm_cli.evaluation.gradients import Gradients
from afm_cli.search.continuous.parameters import NlpParameters
from afm_cli.search.scorer import Scorer
from afm_cli.search.space import Space
from afm_cli.work import Work

_UNDEFINED = 1e10  # what the solver is told, so that it steps back
_CALL_WORK, _ITERATION_WORK, _RESTORING_WORK = 800, Work(40, 1 / 800), Work(300, 1 / 500)
_VALUE_WORK, _SLOPE_WORK = 40, Work(30, 1 / 200)


class LocalSolver:
    """It works on z: the free variables, each in a unit of its own."""

    def __init__(self, space: Space, scorer: Scorer, rows: Ints, parameters: NlpParameters) -> None:
        self._space, self._scorer, self._parameters = space, scorer, parameters
        self._roots = np.append(space.graph.cost, rows)
        self._gradients = Gradients(space.graph, scorer.state, self._roots)
        self._matrix = np.asarray(self._gradients.matrix).reshape(len(self._roots), -1)
        self._restorations, self._successes = 1, 1

    def solve(
        self, start: Floats, lower: Floats, upper: Floats, lhs: Floats, rhs: Floats
    ) -> Floats:
        """Variables lie between `lower` and `upper`, and rows between `lhs` and `rhs`."""
        self._values, self._at = start.clip(lower, upper), b""
        self._free = np.flatnonzero(lower < upper)
        if not len(self._free):
            return self._values
        self._lower, self._upper = lower[self._free], upper[self._free]
        self._lhs, self._rhs = np.append(-np.inf, lhs), np.append(np.inf, rhs)
        origin = self._values[self._free]
        reach = np.abs(origin).clip(1) * self._parameters.unit_reach
        self._unit = np.minimum(self._upper - self._lower, reach).clip(
            self._parameters.smallest_unit
        )
        with warnings.catch_warnings(action="ignore"), suppress(np.linalg.LinAlgError):
            z, has_converged = self._minimised(origin / self._unit)
            odds = self._parameters.restoration_odds * self._successes / self._restorations
            if self._space.rng.random() < odds and not has_converged:
                z = self._tried_again(z)
            self._correct(z)
        return self._values

    def _tried_again(self, z: Floats) -> Floats:
        self._restorations += 1
        z = self._restored(z)
        if not self._is_nearly_feasible(z):
            return z
        self._successes += 1
        again, _ = self._minimised(z)
        return again if self._is_nearly_feasible(again) else z

    def _minimised(self, z: Floats) -> tuple[Floats, bool]:
        lhs, rhs = self._lhs, self._rhs
        cost, scale = self._evaluate(z)[0], self._scales(z)
        equal = _independent(np.flatnonzero(lhs == rhs), self._slopes(z) * scale[:, None])
        above, below = (np.flatnonzero((lhs < rhs) & np.isfinite(end)) for end in (lhs, rhs))
        sides, limits = (
            np.concatenate([above, below]),
            np.concatenate([lhs[above], rhs[below]]),
        )
        signs = np.repeat([1, -1], [len(above), len(below)])
        kinds = (
            ("eq", equal, lhs[equal], scale[equal]),
            ("ineq", sides, limits, signs * scale[sides]),
        )
        cost_size = min(1, scale[0] * max(1, abs(cost)))
        found = minimize(
            lambda z: min(_UNDEFINED, self._evaluate(z)[0] * scale[0]),
            z,
            jac=lambda z: self._slopes(z)[0] * scale[0],
            method="SLSQP",
            bounds=np.array([self._lower, self._upper]).T / self._unit[:, None],
            constraints=[self._constraint(*kind) for kind in kinds if len(kind[1])],
            options={
                "maxiter": self._parameters.iterations + len(z),
                "ftol": max(tolerances.OPTIMALITY * cost_size, tolerances.FINEST_OPTIMALITY),
            },
        )
        size = len(z) ** 2 * (len(z) + 3 * len(sides) + len(equal))
        self._space.run.work += _CALL_WORK + found.get("nit", 0) * _ITERATION_WORK(size)
        z = np.nan_to_num(found.x)
        return z, found.status == 0 and self._is_nearly_feasible(z)

    def _scales(self, z: Floats) -> Floats:
        sizes = np.abs(self._slopes(z)).max(axis=1)
        return 1 / np.where(sizes > tolerances.RANK, sizes, 1).clip(*self._parameters.slope_sizes)

    def _constraint(self, kind: str, rows: Ints, limits: Floats, factors: Floats) -> dict[str, Any]:
        def gaps(z: Floats) -> Floats:
            gap = (self._evaluate(z)[rows] - limits) * factors
            return np.where(np.isfinite(gap), gap, -_UNDEFINED)

        return {
            "type": kind,
            "fun": gaps,
            "jac": lambda z: self._slopes(z)[rows] * factors[:, None],
        }

    def _restored(self, z: Floats) -> Floats:
        """SLSQP stalls where its linear model has no solution. Least squares gets nearer to one."""
        scale, is_equal = self._scales(z), self._lhs == self._rhs
        low, high = self._lower / self._unit, self._upper / self._unit
        with suppress(ValueError):
            found = least_squares(
                lambda z: self._gaps(z) * scale,
                z.clip(low, high),
                lambda z: self._slopes(z) * (-scale * (is_equal | (self._gaps(z) != 0)))[:, None],
                (low, high),
                max_nfev=self._parameters.iterations,
                gtol=tolerances.ROW_NOISE,
            )
            self._space.run.work += found.nfev * _RESTORING_WORK(
                len(z) ** 2 * (len(z) + len(scale))
            )
            return found.x
        return z

    def _gaps(self, z: Floats) -> Floats:
        rows = self._evaluate(z)
        return rows.clip(self._lhs, self._rhs) - rows

    def _is_nearly_feasible(self, z: Floats) -> bool:
        return bool(np.abs(self._gaps(z) * self._scales(z)).max() < tolerances.NEARLY_FEASIBLE)

    def _evaluate(self, z: Floats) -> Floats:
        if z.tobytes() != self._at:
            self._at, self._has_slopes = z.tobytes(), False
            self._values[self._free] = (z * self._unit).clip(self._lower, self._upper)
            self._results = self._scorer.measure(self._values)[self._roots]
            self._space.run.count(1, _VALUE_WORK)
            self._space.run.tick()
        return self._results

    def _slopes(self, z: Floats) -> Floats:
        self._evaluate(z)
        if not self._has_slopes:
            self._gradients.compute()
            self._has_slopes, self._scaled = True, self._matrix[:, self._free] * self._unit
            self._space.run.work += _SLOPE_WORK(self._matrix.size)
        return self._scaled

    def _correct(self, z: Floats) -> None:
        """The solver's tolerance is relative and ours is absolute. Newton steps close the gap."""
        is_held = self._lhs == self._rhs
        for _ in range(self._parameters.corrections):
            gaps = self._gaps(z)
            if not np.abs(gaps).max() > tolerances.ROW_MET or not self._is_nearly_feasible(z):
                return
            is_held |= gaps != 0
            values = self._values[self._free]
            slopes = self._slopes(z)[is_held] * (
                np.minimum(values - self._lower, self._upper - values) > tolerances.AT_BOUND
            )
            sizes = np.abs(slopes).max(axis=1) + tolerances.TINY
            step = np.linalg.lstsq(
                slopes / sizes[:, None], gaps[is_held] / sizes, rcond=tolerances.AT_BOUND
            )[0]
            if not np.abs(step).max() < self._parameters.longest_correction:
                return
            z = z + step
        self._evaluate(z)


def _independent(rows: Ints, slopes: Floats) -> Ints:
    """SLSQP gives up on equalities that repeat each other."""
    if not len(rows):
        return rows
    triangle, order = qr(slopes[rows].T, mode="r", pivoting=True, check_finite=False)
    return np.sort(rows[order[: np.count_nonzero(np.abs(triangle.diagonal()) > tolerances.RANK)]])
