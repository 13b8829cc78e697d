"""Random numbers that are the same compiled and interpreted: no product passes 2^63."""

import numpy as np

from afm_cli.arrays import Floats

_MULTIPLIER = 2083801278  # of Marsaglia's multiply-with-carry
_LOW_BITS = 0xFFFFFFFF
_WAITS = 4096


class Chance:
    state: int
    waits: Floats

    def __init__(self, seed: int) -> None:
        self.state = (seed | 1) & (2**61 - 1)
        self.waits = -np.log((np.arange(_WAITS) + 0.5) / _WAITS).round(9)

    def below(self, count: int) -> int:
        """`count` is at most 2^31."""
        self.state = _MULTIPLIER * (self.state & _LOW_BITS) + (self.state >> 32)
        return ((self.state & _LOW_BITS) * count) >> 32

    def uniform(self) -> float:
        return self.below(2**31) / 2147483648.0

    def exponential(self) -> float:
        return self.waits[self.below(_WAITS)]
