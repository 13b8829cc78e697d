"""Forces a few discrete variables to other values. The others stay where they can."""

import numpy as np

from afm_cli.search.chance.sampling import log_uniform
from afm_cli.search.core.run import Scored
from afm_cli.search.core.space import Space
from afm_cli.search.lns.loop import Neighbourhood, Restriction
from afm_cli.search.lns.parameters import ChangeParameters
from afm_cli.search.tree.tree import Fixings
from afm_cli.support.arrays import Ints
from afm_cli.support.tolerances import FARTHEST


def open_discrete_variables(space: Space) -> Ints:
    return np.flatnonzero(~space.graph.is_real & (space.lower < space.upper)[: space.n])


class ForcedChange(Neighbourhood):
    def __init__(self, space: Space, parameters: ChangeParameters) -> None:
        self._space, self._parameters = space, parameters
        self._variables = open_discrete_variables(space)

    def around(self, centre: Scored) -> Restriction:
        rng, hint, wishes = self._space.rng, self._space.flat.values(centre.point), []
        count = rng.geometric(self._parameters.single_chance) if len(self._variables) else 0
        for j in rng.choice(self._variables, count).tolist():
            hint[j] = np.clip(hint[j] + self._step(j, hint[j]), -FARTHEST, FARTHEST)
            wishes.append((j, hint[j]))
        return Restriction(Fixings(wishes=tuple(wishes)), hint)

    def _step(self, j: int, value: float) -> int:
        rng, low, high = self._space.rng, self._space.lower[j], self._space.upper[j]
        is_unit = rng.random() < self._parameters.unit_chance
        longest = 1 if is_unit else min(high - low, self._parameters.longest_step)
        rises = value <= low or (value < high and rng.integers(2))
        return int(log_uniform(rng, 1, longest)) * (1 if rises else -1)
