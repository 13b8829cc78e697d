"""A local minimum over some variables, by SciPy's SLSQP with the graph's exact derivatives."""

import warnings
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.linalg import qr
from scipy.optimize import least_squares, minimize

from afm_cli.arrays import Floats, Ints
from afm_cli.evaluation.gradients import Gradients
from afm_cli.evaluation.state import State
from afm_cli.search.space import Space

_ITERATIONS = 40
_UNDEFINED = 1e10  # what the solver is told, so that it steps back
_CORRECTIONS = 4
_MET = 1e-7  # a row is at most this far off


class LocalSolver:
    def __init__(self, space: Space, meter: State, rows: Ints) -> None:
        self._meter = meter
        self._space, self._roots = space, np.append(space.graph.cost, rows)
        self._gradients = Gradients(meter, self._roots)
        self._matrix = np.asarray(self._gradients.matrix).reshape(len(self._roots), -1)
        self._rescues, self._rescued = 1, 1

    def solve(
        self, start: Floats, least: Floats, most: Floats, floor: Floats, ceiling: Floats
    ) -> Floats:
        """Variables lie between `least` and `most`, and rows between `floor` and `ceiling`."""
        self._values, self._at = start.clip(least, most), b""
        self._free = np.flatnonzero(least < most)
        if not len(self._free):
            return self._values
        self._low, self._high = least[self._free], most[self._free]
        self._floor, self._ceiling = np.append(-np.inf, floor), np.append(np.inf, ceiling)
        origin = self._values[self._free]
        self._unit = np.minimum(self._high - self._low, np.abs(origin).clip(1) * 10).clip(1e-4)
        with warnings.catch_warnings(action="ignore"), suppress(np.linalg.LinAlgError):
            z, has_converged = self._minimised(origin / self._unit)
            is_worth_it = self._space.rng.random() < 3 * self._rescued / self._rescues
            if not has_converged and is_worth_it:
                self._rescues += 1
                z = self._restored(z)
                if self._is_nearly_feasible(z):
                    self._rescued += 1
                    again, _ = self._minimised(z)
                    z = again if self._is_nearly_feasible(again) else z
            self._correct(z)
        return self._values

    def _minimised(self, z: Floats) -> tuple[Floats, bool]:
        floor, ceiling = self._floor, self._ceiling
        cost, scale = self._evaluate(z)[0], self._scales(z)
        equal = _independent(np.flatnonzero(floor == ceiling), self._slopes(z) * scale[:, None])
        above, below = (
            np.flatnonzero((floor < ceiling) & np.isfinite(end)) for end in (floor, ceiling)
        )
        sides, limits = (
            np.concatenate([above, below]),
            np.concatenate([floor[above], ceiling[below]]),
        )
        signs = np.repeat([1, -1], [len(above), len(below)])
        kinds = (
            ("eq", equal, floor[equal], scale[equal]),
            ("ineq", sides, limits, signs * scale[sides]),
        )
        found = minimize(
            lambda z: min(_UNDEFINED, self._evaluate(z)[0] * scale[0]),
            z,
            jac=lambda z: self._slopes(z)[0] * scale[0],
            method="SLSQP",
            bounds=np.array([self._low, self._high]).T / self._unit[:, None],
            constraints=[self._constraint(*kind) for kind in kinds if len(kind[1])],
            options={
                "maxiter": _ITERATIONS + len(z),
                "ftol": max(1e-9 * min(1, scale[0] * max(1, abs(cost))), 1e-12),
            },
        )
        size = len(z) ** 2 * (len(z) + 3 * len(sides) + len(equal))
        self._space.run.work += 800 + found.get("nit", 0) * (40 + size / 800)
        z = np.nan_to_num(found.x)
        return z, found.status == 0 and self._is_nearly_feasible(z)

    def _scales(self, z: Floats) -> Floats:
        sizes = np.abs(self._slopes(z)).max(axis=1)
        return 1 / np.where(sizes > 1e-9, sizes, 1).clip(1e-4, 1e12)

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
        scale, is_equal = self._scales(z), self._floor == self._ceiling
        low, high = self._low / self._unit, self._high / self._unit
        with suppress(ValueError):
            found = least_squares(
                lambda z: self._gaps(z) * scale,
                z.clip(low, high),
                lambda z: self._slopes(z) * (-scale * (is_equal | (self._gaps(z) != 0)))[:, None],
                (low, high),
                max_nfev=_ITERATIONS,
                gtol=1e-13,
            )
            self._space.run.work += found.nfev * (300 + len(z) ** 2 * (len(z) + len(scale)) / 500)
            return found.x
        return z

    def _gaps(self, z: Floats) -> Floats:
        rows = self._evaluate(z)
        return rows.clip(self._floor, self._ceiling) - rows

    def _is_nearly_feasible(self, z: Floats) -> bool:
        return bool(np.abs(self._gaps(z) * self._scales(z)).max() < 1e-4)

    def _evaluate(self, z: Floats) -> Floats:
        if z.tobytes() != self._at:
            self._at, self._has_slopes = z.tobytes(), False
            self._values[self._free] = (z * self._unit).clip(self._low, self._high)
            self._results = self._space.measure(self._values, self._meter)[self._roots]
            self._space.run.count(1, 40)
            self._space.run.tick()
        return self._results

    def _slopes(self, z: Floats) -> Floats:
        self._evaluate(z)
        if not self._has_slopes:
            self._gradients.compute()
            self._has_slopes, self._scaled = True, self._matrix[:, self._free] * self._unit
            self._space.run.work += 30 + self._matrix.size / 200
        return self._scaled

    def _correct(self, z: Floats) -> None:
        """The solver's tolerance is relative and ours is absolute. Newton steps close the gap."""
        is_held = self._floor == self._ceiling
        for _ in range(_CORRECTIONS):
            gaps = self._gaps(z)
            if not np.abs(gaps).max() > _MET / 10 or not self._is_nearly_feasible(z):
                return
            is_held |= gaps != 0
            values = self._values[self._free]
            slopes = self._slopes(z)[is_held] * (
                np.minimum(values - self._low, self._high - values) > 1e-10
            )
            sizes = np.abs(slopes).max(axis=1) + 1e-30
            step = np.linalg.lstsq(slopes / sizes[:, None], gaps[is_held] / sizes, rcond=1e-10)[0]
            if not np.abs(step).max() < 0.01:
                return
            z = z + step
        self._evaluate(z)


def _independent(rows: Ints, slopes: Floats) -> Ints:
    """SLSQP gives up on equalities that repeat each other."""
    if not len(rows):
        return rows
    triangle, order = qr(slopes[rows].T, mode="r", pivoting=True, check_finite=False)
    return np.sort(rows[order[: np.count_nonzero(np.abs(triangle.diagonal()) > 1e-9)]])
