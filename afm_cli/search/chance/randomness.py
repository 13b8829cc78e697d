"""A random generator for the hot loops: Marsaglia's multiply-with-carry. Compiled.

No product passes 2^63, so it gives the same numbers when it runs interpreted.
"""

SEEDS = 2**60

_MULTIPLIER = 2083801278
_LOW_BITS = 0xFFFFFFFF
_MOST_CHOICES = 2**31


class RandomGenerator:
    def __init__(self, seed: int) -> None:
        self.state: int = seed | 1

    def rewind(self, state: int) -> None:
        self.state = state

    def below(self, count: int) -> int:
        """A random integer from 0 up to `count`, which is at most 2^31."""
        self.state = _MULTIPLIER * (self.state & _LOW_BITS) + (self.state >> 32)
        return ((self.state & _LOW_BITS) * count) >> 32

    def uniform(self) -> float:
        return self.below(_MOST_CHOICES) / (1.0 * _MOST_CHOICES)
