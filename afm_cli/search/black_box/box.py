"""The variables as the search sees them: ranges of grid indices, and what kind each is."""

import numpy as np

from afm_cli.arrays import Floats, Ints
from afm_cli.model.problem import Problem
from afm_cli.search.space import Space
from afm_cli.tolerances import FARTHEST

_CELLS = 100  # along a real's range; finer steps are left to the local solver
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
        """To the grid and the bounds."""
        points = np.where(self.is_real[:, None], points, points.round())
        return points.clip(self.lower[:, None], self.upper[:, None]) + 0.0  # no -0.0 in a key

    def distance(self, a: Floats, b: Floats) -> float:
        """The greatest in any variable, as a share of its range."""
        return float((np.abs(a - b)[self.free] / self.width[self.free]).max(initial=0))

    def cells(self, points: Floats) -> list[bytes]:
        """Points in one cell differ only by a little, in reals."""
        cells = np.ascontiguousarray(((points / self.step[:, None]).round() + 0.0).T)
        return [cell.tobytes() for cell in cells]

    def spread(self, rng: np.random.Generator, count: int) -> Floats:
        """A Latin hypercube."""
        ranks = rng.random((self.n, count)).argsort(axis=1)
        shares = (ranks + rng.random((self.n, count))) / count
        first = (self.start - self.width / 2).clip(self.lower, self.upper - self.width)
        margin = np.where(self.is_real, 0, 0.5)
        return self.snapped((first - margin)[:, None] + shares * (self.width + 2 * margin)[:, None])
