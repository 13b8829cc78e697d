"""Moves a candidate to a point nearby that the plain constraints allow, by propagation."""

import math
from collections.abc import Iterable

import numpy as np

from afm_cli.search.core.space import Space
from afm_cli.support.arrays import Floats
from afm_cli.support.tolerances import EQUALITY_WIDTH, ROUNDING_ERROR

_OFFSETS = sorted(range(-30, 31), key=abs)  # from the nearest value, of those that are tried


class PointRepair:
    def __init__(self, space: Space) -> None:
        self._space, self._fixpoint = space, space.new_fixpoint()
        self._domains, self._is_real = self._fixpoint.domains, space.graph.is_real.tolist()

    def __call__(self, wish: Floats, centre: Floats) -> Floats | None:
        """What has moved from the centre is kept first. Only those that must give way do."""
        space = self._space
        order = np.lexsort((space.rng.random(space.n), wish == centre)).tolist()
        values = space.flat.values(wish).tolist()
        levels: list[int] = []
        displaced = [j for j in order if not self._fix(j, values[j], levels)]
        is_repaired = all(
            any(self._fix(j, value, levels) for value in self._nearest(j, values[j]))
            for j in displaced
        )
        point = np.array(self._domains.lower[: space.n]) - space.flat.origins + 0.0
        for outer in reversed(levels):
            self._domains.undo_level(outer)
        return point if is_repaired else None

    def _fix(self, j: int, value: float, levels: list[int]) -> bool:
        if not self._domains.lower[j] <= value <= self._domains.upper[j]:
            return False
        levels.append(self._domains.open_level())
        holds = self._fixpoint.decide(j, value, value, math.inf)
        if not holds:
            self._domains.undo_level(levels.pop())
        return holds

    def _nearest(self, j: int, wish: float) -> Iterable[float]:
        lower, upper = self._domains.lower[j], self._domains.upper[j]
        nearest = min(max(wish, lower), upper)
        if not self._is_real[j]:
            return (nearest + offset for offset in _OFFSETS)
        # Propagation rounds outward, so an equation leaves a narrow range.
        width = self._space.graph.upper[j] - self._space.graph.lower[j]
        middle, size = (lower + upper) / 2, max(abs(nearest), width if width < math.inf else 0)
        if upper - lower <= EQUALITY_WIDTH * size:
            return [middle]
        inside = min(max(wish, lower + ROUNDING_ERROR * size), upper - ROUNDING_ERROR * size)
        return [inside, middle] if math.isfinite(middle) else [inside]
