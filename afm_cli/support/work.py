"""Work is counted, not timed, so that a seed gives the same run on every machine.

A unit is about a microsecond on a fast processor. Compiled loops count in thousandths of that.
"""

from typing import NamedTuple

TICKS = 1000  # of a compiled loop's count, in a unit


class Work(NamedTuple):
    """An estimate for one kind of step, whose cost grows with some size."""

    fixed: float
    each: float = 0

    def __call__(self, size: float = 0) -> float:
        return self.fixed + self.each * size
