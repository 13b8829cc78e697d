"""The variables as the search sees them: ranges of grid indices, and what kind each is."""

from copy import copy

import numpy as np

from afm_cli.model.problem import Problem
from afm_cli.operators.numbers import to_float
from afm_cli.search.core.space import Space
from afm_cli.support.arrays import Bools, Floats, Ints
from afm_cli.support.tolerances import FARTHEST

_CELLS = 100  # along a real's range; finer steps are left to the local solver
_NEAR = 2  # widths of a small box, from its centre
_OPEN_RANGE = 20  # the range of a variable that lacks a bound, in sizes of its start


class Region:
    def __init__(self, problem: Problem, space: Space) -> None:
        """`space` is that of the plain constraints, which may have narrowed the bounds."""
        self.n, origins = space.n, space.flat.origins
        self.is_real = space.graph.is_real.astype(bool)
        lower, upper = space.lower[: self.n] - origins, space.upper[: self.n] - origins
        self.is_open = np.isinf(upper - lower)
        # A side with no bound ends far beyond the other. A bound that is given is kept.
        self.lower = np.where(self.is_open, lower.clip(np.minimum(upper, 0) - FARTHEST), lower)
        self.upper = np.where(self.is_open, upper.clip(max=lower.clip(0) + FARTHEST), upper)
        self._logs = _logarithmic(problem, self.lower, self.upper, self.is_open)
        self._is_zoomed = False
        self.start = self.snapped(space.run.start[:, None].astype(float))[:, 0]
        guess = _OPEN_RANGE * np.maximum(np.abs(self.start), 1)
        self.width = np.where(self.is_open, guess, self.upper - self.lower)
        self.free = np.flatnonzero(self.width > 0)
        self.reals = self.free[self.is_real[self.free]]
        self.step = np.where(self.is_real & (self.width > 0), self.width / _CELLS, 1)
        self.is_named = np.zeros(self.n, dtype=bool)  # its values have no order
        for variable in problem.variables:
            self.is_named[variable.positions] = bool(variable.choices)
        self.arrays: list[Ints] = [
            np.array(variable.positions)
            for variable in problem.variables
            if len(variable.positions) > 1
        ]
        groups = space.structure.groups
        self.orders = groups.members[: groups.orders]

    def snapped(self, points: Floats) -> Floats:
        """The points, moved to the grid and within the bounds."""
        points = np.where(self.is_real[:, None], points, points.round())
        return points.clip(self.lower[:, None], self.upper[:, None]) + 0.0  # no -0.0 in a key

    def scaled(self, points: Floats) -> Floats:
        """The points as the search measures them, with a logarithm for a variable that has `scale:
        log`.
        """
        if not self._logs:
            return points
        scaled = points.astype(float)
        for j, shift in self._logs.items():
            ratio = (points[j] + shift) / (self.lower[j] + shift)
            scaled[j] = self.lower[j] + np.log(ratio) / self._growth(j)
        return scaled

    def unscaled(self, scaled: Floats) -> Floats:
        points = scaled.copy()
        for j, shift in self._logs.items():
            ratio = np.exp((scaled[j] - self.lower[j]).clip(0, self.width[j]) * self._growth(j))
            points[j] = (self.lower[j] + shift) * ratio - shift
        return points

    def width_at(self, point: Floats) -> Floats:
        """Each variable's range, by the scale at this point."""
        width = self.width.copy()
        for j, shift in self._logs.items():
            width[j] *= (point[j] + shift) * self._growth(j)
        return width

    def _growth(self, j: int) -> float:
        """By how much a variable's logarithm grows for each scaled unit."""
        shift = self._logs[j]
        return float(np.log((self.upper[j] + shift) / (self.lower[j] + shift)) / self.width[j])

    def around(self, centre: Floats, radius: float) -> "Region":
        """The small box in which only the reals move, by this share of their ranges."""
        box, reach = copy(self), radius * self.width_at(centre) * self.is_real
        box.lower = np.maximum(centre - reach, self.lower)
        box.upper = np.minimum(centre + reach, self.upper)
        box.width, box.start = box.upper - box.lower, centre
        box.free = box.reals = np.flatnonzero(box.width > 0)
        box.step = np.where(box.width > 0, box.width / _CELLS, 1)
        box.is_named = np.zeros(self.n, dtype=bool)
        box.arrays, box.orders, box._logs, box._is_zoomed = [], self.orders[:0], {}, True
        return box

    def is_near(self, point: Floats) -> bool:
        """Whether a model of this box should learn from the point."""
        return not self._is_zoomed or bool((abs(point - self.start) <= _NEAR * self.width).all())

    def distance(self, a: Floats, b: Floats) -> float:
        """The greatest in any variable, as a share of its range."""
        a, b = self.scaled(np.transpose([a, b])).T
        return float((np.abs(a - b)[self.free] / self.width[self.free]).max(initial=0))

    def cells(self, points: Floats) -> list[bytes]:
        """Points in one cell differ only by a little, in reals."""
        points = np.where(self.is_real[:, None], self.scaled(points), points)
        cells = np.ascontiguousarray(((points / self.step[:, None]).round() + 0.0).T)
        return [cell.tobytes() for cell in cells]

    def spread(self, rng: np.random.Generator, count: int) -> Floats:
        """So many points of a Latin hypercube."""
        ranks = rng.random((self.n, count)).argsort(axis=1)
        shares = (ranks + rng.random((self.n, count))) / count
        first = (self.start - self.width / 2).clip(self.lower, self.upper - self.width)
        margin = np.where(self.is_real, 0, 0.5)
        scaled = (first - margin)[:, None] + shares * (self.width + 2 * margin)[:, None]
        return self.snapped(self.unscaled(scaled))


def _logarithmic(
    problem: Problem, lower: Floats, upper: Floats, is_open: Bools
) -> dict[int, float]:
    """The variables with `scale: log`, each with what makes its index grow as its value does."""
    return {
        j: 0 if (grid := problem.grids[j]).is_real else to_float(grid.value(0) / grid.step)
        for variable in problem.variables
        if variable.is_logarithmic
        for j in variable.positions
        if lower[j] < upper[j] and not is_open[j]
    }
