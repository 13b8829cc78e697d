"""Dynamic penalty weights, as in the breakout method and strategic oscillation. Compiled.

A row's weight rises while it is broken, and all fall while none is. So the walk keeps crossing the
border of the feasible set, where the optima lie.
"""

from afm_cli.engines.evaluation.penalties import Penalties
from afm_cli.search.local.parameters import WeightParameters

_LOWEST_SCALE = 1e-100


class Weighting:
    def __init__(self, penalties: Penalties, parameters: WeightParameters) -> None:
        self._penalties: Penalties = penalties
        self._many: int = parameters.many_broken
        self._highest_scale: float = parameters.highest_scale
        self.period: int = parameters.first_period  # moves between changes
        self._growth: float = parameters.first_growth
        self._fading: float = parameters.first_growth
        self._tolerated: int = 0

    def set_pace(self, period: int, growth: float, fading: float) -> None:
        self.period, self._growth, self._fading = period, growth, fading

    def tolerate(self, broken_rows: int) -> None:
        """Sets how many rows may be broken while the weights still fall."""
        self._tolerated = broken_rows

    def change(self, has_solution: bool) -> None:
        """Raises or lowers the penalty weights.

        With many rows broken, all weights rise together: if each rose at full pace, the latest
        would outweigh the rest, and be mended by breaking ever more.
        """
        broken, scale = self._penalties.broken_count, self._penalties.scale
        growth = 1 + (self._growth - 1) * self._many / max(broken, self._many)
        self._penalties.raise_broken_weights(growth)
        if broken <= self._tolerated:
            self._penalties.set_scale(max(scale / self._fading, _LOWEST_SCALE))
        elif broken > 2 * self._tolerated + self._many:
            highest = 1.0 if has_solution or self._tolerated else self._highest_scale
            self._penalties.set_scale(max(min(scale * self._growth, highest), scale))
