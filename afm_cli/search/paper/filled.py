"""DFMA and DFMB, the paper's comparison methods.

Both are reconstructions that have not been checked against the papers that introduced them.
docs/paper.md gives the formulas.
"""

import math
from collections.abc import Callable

import numpy as np

from afm_cli.search.paper.landscape import Landscape
from afm_cli.search.paper.unit_moves import STAY, Spot, Stretch, Walker, last_least
from afm_cli.support.arrays import Floats, Ints

# G as a function of y = f(x) - f(x*), the squared distance from x*, mu and rho.
FilledFunction = Callable[[Floats, Floats, float, float], Floats]

FIRST_MU = FIRST_RHO = SHRINK = 0.1
RHO_FLOOR = 0.005  # so each minimiser is tried with rho = 0.1 and 0.01
MU_FLOOR = 1e-200  # where rounding hides the distance, a smaller mu would not end a stall
_C = 0.5


def dfma(y: Floats, squared: Floats, mu: float, rho: float) -> Floats:
    v = mu * ((1 - _C) * ((1 - _C * mu) / (mu - _C * mu)) ** -y + _C)
    return y * v - rho * np.sqrt(squared)


def dfmb(y: Floats, squared: Floats, mu: float, rho: float) -> Floats:
    return np.maximum(-y, 0) - rho * squared + mu * np.maximum(y, 0) ** 2


def search(landscape: Landscape, function: FilledFunction) -> str:
    run, walker = landscape.run, Walker(landscape)
    filled = _Filled(walker, function)
    minimiser = walker.descend(walker.begin(run.start))
    run.end_step(minimiser.point)
    run.how = "escape"
    while filled.rho >= RHO_FLOOR:
        walks = (filled.walk(minimiser, start) for start in walker.neighbours(minimiser.point))
        better = next(filter(None, walks), None)
        if better:
            minimiser = walker.descend(walker.begin(better.point))
            run.end_step(minimiser.point)
        else:
            filled.rho *= SHRINK
    return "no_escape"


class _Filled:
    def __init__(self, walker: Walker, function: FilledFunction) -> None:
        self._walker = walker
        self._function = function
        self.mu = FIRST_MU
        self.rho = FIRST_RHO

    def walk(self, minimiser: Spot, start: Ints) -> Spot | None:
        """A point that beats the minimiser, or None if the walk fails."""
        walker, spot = self._walker, self._walker.begin(start)
        while True:
            spot, neighbour = walker.follow(spot, lambda stretch: self._moves(minimiser, stretch))
            if neighbour.value < minimiser.value:
                return neighbour
            if self._at_vertex(spot.point[:, None])[0] or self._is_hopeless(spot):
                return None
            self.mu *= SHRINK

    def _is_hopeless(self, spot: Spot) -> bool:
        """Whether no mu can end a stall here, as f is undefined on every way outward."""
        return self.mu < MU_FLOOR or spot.value == math.inf

    def _at_vertex(self, points: Ints) -> Floats:
        return ((points == 0) | (points == self._walker.landscape.top[:, None])).all(axis=0)

    def _moves(self, minimiser: Spot, stretch: Stretch) -> Ints:
        points, values, around, inside = stretch
        offset = (points - minimiser.point[:, None]).astype(float)
        squared = (offset * offset).sum(axis=0)
        here = self._function(values - minimiser.value, squared, self.mu, self.rho)
        moved = squared + 1 + 2 * np.concatenate([offset, -offset])
        there = self._function(around - minimiser.value, moved, self.mu, self.rho)
        lowers_g = inside & (there < here)
        lowers_both = lowers_g & (around < values)
        merit = np.where(
            lowers_both.any(axis=0),
            np.where(lowers_both, around + there, np.inf),
            np.where(lowers_g, there, np.inf),
        )
        better_in_sight = around.min(axis=0) < minimiser.value
        stays = better_in_sight | self._at_vertex(points) | ~lowers_g.any(axis=0)
        return np.where(stays, STAY, last_least(merit))
