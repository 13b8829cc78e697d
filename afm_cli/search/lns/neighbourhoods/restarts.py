"""Keeps some of the point's discrete values, often none, and starts all else anywhere.

These problems are not convex, so a local solver needs many starts.
"""

import numpy as np

from afm_cli.search.chance.sampling import log_uniform
from afm_cli.search.core.run import Scored
from afm_cli.search.core.space import Space
from afm_cli.search.lns.loop import Neighbourhood, Restriction
from afm_cli.search.lns.parameters import NeighbourhoodParameters, RestartPointParameters
from afm_cli.search.tree.tree import Fixings
from afm_cli.support.arrays import Floats


def anywhere(space: Space, parameters: RestartPointParameters) -> Floats:
    """A random point. Far from the user's start there is less chance of one."""
    low, high = space.lower[: space.n], space.upper[: space.n]
    reach = np.where(
        high - low > parameters.open_range, log_uniform(space.rng, *parameters.reaches), np.inf
    )
    low, high = np.maximum(low, space.start - reach), np.minimum(high, space.start + reach)
    return low + (high - low) * space.rng.random(space.n)


class PartialRestart(Neighbourhood):
    def __init__(self, space: Space, parameters: NeighbourhoodParameters) -> None:
        self._space, self._parameters = space, parameters
        self._is_first = True

    def around(self, centre: Scored) -> Restriction:
        space, rng = self._space, self._space.rng
        share = 0 if centre.violation else rng.uniform(*self._parameters.dives.kept_shares)
        kept = np.flatnonzero(~space.graph.is_real & (rng.random(space.n) < share))
        values = space.flat.values(centre.point)[kept]
        hint = space.start if self._is_first else anywhere(space, self._parameters.restarts)
        self._is_first = False
        return Restriction(Fixings(kept, values, values), hint)
