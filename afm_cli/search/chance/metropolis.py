"""The Metropolis rule of annealing: a rise r is taken with the chance e^(-r/T). Compiled."""

import numpy as np

from afm_cli.search.chance.randomness import RandomGenerator
from afm_cli.support.arrays import Floats

_QUANTILES = 4096  # of the exponential distribution; a table is faster than a logarithm
_DECIMALS = 9


class Metropolis:
    def __init__(self, random: RandomGenerator) -> None:
        self._random: RandomGenerator = random
        self._rises: Floats = -np.log((np.arange(_QUANTILES) + 0.5) / _QUANTILES).round(_DECIMALS)

    def allowed_rise(self, temperature: float) -> float:
        """The largest rise that the next move may make.

        It is drawn first, to spare a hopeless move.
        """
        return temperature * self._rises[self._random.below(_QUANTILES)]
