"""The nodes of branch and bound, and how one is cut in two."""

import math
from itertools import count
from typing import NamedTuple

from afm_cli.search.tree.parameters import BranchAndBoundParameters
from afm_cli.support.arrays import Bools, Floats
from afm_cli.support.tolerances import WHOLE


class OpenBox(NamedTuple):
    """Boxes sort by their estimate."""

    estimate: float  # the LP's value at its parent
    number: int
    bound: float  # what was proved there
    lower: Floats
    upper: Floats
    depth: int = 0
    # The branching that made it, for the pseudo-costs.
    variable: int | None = None
    side: int = 0
    distance: float = 1


class Splitter:
    def __init__(self, is_real: Bools, parameters: BranchAndBoundParameters) -> None:
        self._is_real, self._parameters = is_real, parameters
        self._numbers = count()

    def halves(self, box: OpenBox, j: int, at: float) -> list[OpenBox]:
        """The more promising first. `at` is the LP's value of the variable."""
        step, shortest = int(not self._is_real[j]), self._parameters.shortest_distance
        split = self._split(box.lower[j], box.upper[j], at, is_whole=step == 1)
        upper, lower = box.upper.copy(), box.lower.copy()
        upper[j], lower[j] = split, split + step
        child = box._replace(depth=box.depth + 1, variable=j)
        below = child._replace(
            number=next(self._numbers), upper=upper, side=0, distance=max(at - split, shortest)
        )
        above = child._replace(
            number=next(self._numbers), lower=lower, side=1, distance=max(lower[j] - at, shortest)
        )
        goes_down = at - split < self._parameters.goes_down_below * step
        return [below, above] if goes_down else [above, below]

    def _split(self, low: float, high: float, at: float, is_whole: bool) -> float:
        pull = self._parameters.pull_to_point
        if is_whole and abs(at - round(at)) > WHOLE:
            split = at
        elif high - low < math.inf:
            split = pull * at + (1 - pull) * (low + high) / 2
        else:
            split = at + (1 + abs(at)) * (1 if high == math.inf else -1)
        return min(max(math.floor(split), low), high - 1) if is_whole else split
