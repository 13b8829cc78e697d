"""Pseudo-cost branching: the variable that has raised the bound most on both sides so far."""

import numpy as np

from afm_cli.search.core.space import Space
from afm_cli.support.arrays import Floats
from afm_cli.support.tolerances import TINY, WHOLE

_PRIOR_GAIN = 1e-9


class Pseudocosts:
    def __init__(self, space: Space) -> None:
        self._is_real = space.graph.is_real
        self._is_binary = (space.upper - space.lower)[: space.n] == 1
        self._gains, self._tries = np.zeros((2, 2, space.n))  # down, and up
        self._coupling = _coupling(space)

    def learn(self, variable: int, side: int, gain: float) -> None:
        """Notes what a branch has gained, for a unit of distance."""
        self._gains[side, variable] += gain
        self._tries[side, variable] += 1

    def choose(self, point: Floats) -> int | None:
        """The variable to branch on. None if every discrete variable is whole at the point."""
        down = np.where(self._is_real, 0, point - np.floor(point))
        is_open = (down > WHOLE) & (down < 1 - WHOLE)
        if not is_open.any():
            return None
        if (is_open & self._is_binary).any():  # wider ones mostly follow from these
            is_open &= self._is_binary
        mean_gain = (self._gains.sum() + _PRIOR_GAIN) / (self._tries.sum() + 1)
        prior = mean_gain * self._coupling / self._coupling.mean()
        gains = (self._gains + prior) / (self._tries + 1) * np.array([down, 1 - down])
        return int((gains.prod(axis=0) * is_open + TINY * is_open).argmax())


def _coupling(space: Space) -> Floats:
    """How many products each variable is in, counted by their weight."""
    links = space.links
    weights = np.abs(links.pair_weight)
    totals = np.append(0, weights.cumsum()) * len(weights) / (weights.sum() + TINY)
    return np.diff(totals[links.first_pair[links.first_edge[: space.n + 1]]]) + 1
