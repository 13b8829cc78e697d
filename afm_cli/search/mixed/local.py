"""A local minimum over some variables, by SciPy's SLSQP with the graph's exact derivatives."""

import warnings
from typing import Any

import numpy as np
from scipy.linalg import qr
from scipy.optimize import minimize

from afm_cli.arrays import Bools, Floats, Ints
from afm_cli.evaluation.gradients import Gradients
from afm_cli.search.space import Space

_ITERATIONS = 60
_UNDEFINED = 1e10  # what the solver is told, so that it steps back
_CORRECTIONS = 4


class LocalSolver:
    def __init__(self, space: Space, rows: Ints) -> None:
        self._space, self._roots = space, np.append(space.graph.cost, rows)
        self._gradients = Gradients(space.meter, self._roots)
        self._matrix = np.asarray(self._gradients.matrix).reshape(len(self._roots), -1)

    def solve(
        self,
        start: Floats,
        least: Floats,
        most: Floats,
        floor: Floats,
        ceiling: Floats,
        is_live: Bools,
    ) -> Floats:
        """Variables lie between `least` and `most`, and the live rows between `floor` and `ceiling`."""
        self._values, self._at = start.clip(least, most), b""
        self._free = free = np.flatnonzero(least < most)
        if not len(free):
            return self._values
        self._low, self._high = least[free], most[free]
        origin = self._values[free]
        self._unit = np.minimum(self._high - self._low, np.maximum(np.abs(origin), 1) * 10).clip(
            1e-4, None
        )
        values, slopes = self._evaluate(origin / self._unit), self._slopes(origin / self._unit)
        sizes = np.abs(slopes).max(axis=1)
        scale = 1 / np.where(sizes > 1e-9, sizes, 1).clip(1e-4, 1e12)
        equal = self._independent(
            1 + np.flatnonzero(is_live & (floor == ceiling)), slopes * scale[:, None]
        )
        above, below = (
            1 + np.flatnonzero(is_live & (floor < ceiling) & np.isfinite(end))
            for end in (floor, ceiling)
        )
        sides = np.concatenate([above, below])
        signs = np.repeat([1, -1], [len(above), len(below)]) * scale[sides]
        limits = np.concatenate([floor[above - 1], ceiling[below - 1]])
        constraints = [
            self._constraint(kind, *parts)
            for kind, *parts in (
                ("eq", equal, floor[equal - 1], scale[equal]),
                ("ineq", sides, limits, signs),
            )
            if len(parts[0])
        ]
        self._step_work = 150 + len(free) ** 2 * (len(free) + len(sides) + len(equal)) / 600
        accuracy = max(1e-9 * min(1, scale[0] * max(1, abs(values[0]))), 1e-13)
        with warnings.catch_warnings(action="ignore"):
            found = minimize(
                lambda z: np.nan_to_num(
                    self._evaluate(z)[0] * scale[0], nan=_UNDEFINED, posinf=_UNDEFINED
                ),
                origin / self._unit,
                jac=lambda z: self._cost_slope(z) * scale[0],
                method="SLSQP",
                bounds=np.array([self._low, self._high]).T / self._unit[:, None],
                constraints=constraints,
                options={"maxiter": _ITERATIONS + len(free), "ftol": accuracy},
            )
        self._space.run.work += 500
        self._correct(np.nan_to_num(found.x), floor, ceiling, is_live)
        return self._values

    def _constraint(self, kind: str, rows: Ints, limits: Floats, factors: Floats) -> dict[str, Any]:
        def gaps(z: Floats) -> Floats:
            gap = (self._evaluate(z)[rows] - limits) * factors
            return np.where(np.isfinite(gap), gap, -_UNDEFINED)

        return {
            "type": kind,
            "fun": gaps,
            "jac": lambda z: self._slopes(z)[rows] * factors[:, None],
        }

    @staticmethod
    def _independent(rows: Ints, slopes: Floats) -> Ints:
        """SLSQP gives up on equalities that repeat each other."""
        if not len(rows):
            return rows
        triangle, order = qr(slopes[rows].T, mode="r", pivoting=True)
        return np.sort(rows[order[: np.count_nonzero(np.abs(triangle.diagonal()) > 1e-9)]])

    def _evaluate(self, z: Floats) -> Floats:
        if z.tobytes() != self._at:
            self._at, self._has_slopes = z.tobytes(), False
            self._values[self._free] = (z * self._unit).clip(self._low, self._high)
            self._results = self._space.measure(self._values)[self._roots]
            self._space.run.count(1, 40)
            self._space.run.tick()
        return self._results

    def _slopes(self, z: Floats) -> Floats:
        self._evaluate(z)
        if not self._has_slopes:
            self._gradients.compute()
            self._has_slopes, self._scaled = True, self._matrix[:, self._free] * self._unit
            self._space.run.work += self._matrix.size / 200
        return self._scaled

    def _cost_slope(self, z: Floats) -> Floats:
        self._space.run.work += self._step_work
        return self._slopes(z)[0]

    def _correct(self, z: Floats, floor: Floats, ceiling: Floats, is_live: Bools) -> None:
        """The solver's tolerance is relative and ours is absolute. Newton steps close the gap."""
        is_held = np.zeros(len(floor), dtype=bool)
        for _ in range(_CORRECTIONS):
            rows = self._evaluate(z)[1:]
            gaps = np.where(is_live, rows.clip(floor, ceiling) - rows, 0)
            if not 1e-8 < np.abs(gaps).max(initial=0) < np.inf:
                return
            is_held |= is_live & ((gaps != 0) | (floor == ceiling))
            values = self._values[self._free]
            slopes = self._slopes(z)[1:][is_held] * (
                np.minimum(values - self._low, self._high - values) > 1e-10
            )
            sizes = np.abs(slopes).max(axis=1) + 1e-30
            step = np.linalg.lstsq(slopes / sizes[:, None], gaps[is_held] / sizes, rcond=1e-10)[0]
            if not np.abs(step).max() < 0.01:
                return
            z = z + step
        self._evaluate(z)
