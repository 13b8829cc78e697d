"""Tables of constants that a variable indexes, and bounds on a look-up in one."""

import math
from functools import cached_property

import numpy as np

from afm_cli.arrays import Floats, Ints
from afm_cli.operators.intervals import Interval, ceiling, enclosing, floor
from afm_cli.operators.numbers import LARGEST_DENOMINATOR, Number, denominator_of, to_float


class Ranges:
    """The least and greatest of any run of entries in constant time (a sparse table)."""

    def __init__(self, low: Floats, high: Floats) -> None:
        levels = [np.stack([low, -high])]
        while (span := 1 << (len(levels) - 1)) * 2 <= len(low):
            levels.append(np.minimum(levels[-1], np.roll(levels[-1], -span, axis=1)))
        self._least, self._negated_most = np.stack(levels, axis=1)

    def between(self, first: Ints, last: Ints) -> Interval:
        level = np.frexp(last - first + 1)[1] - 1
        second = last + 1 - (1 << level)
        return (
            np.minimum(self._least[level, first], self._least[level, second]),
            -np.minimum(self._negated_most[level, first], self._negated_most[level, second]),
        )


class Table(tuple[Number, ...]):
    """The constants that a variable index picks from. Hashed by identity, as it may be long."""

    __hash__ = object.__hash__

    @cached_property
    def floats(self) -> Floats:
        return np.array([to_float(entry) for entry in self])

    @cached_property
    def denominator(self) -> int:
        common = 1
        for entry in self:
            common = math.lcm(common, denominator_of(entry))
            if common > LARGEST_DENOMINATOR:
                return 0
        return common

    @cached_property
    def ranges(self) -> Ranges:
        return Ranges(*enclosing(self))


def bound_look_up(low: Floats, high: Floats, table: Table) -> Interval:
    first = np.maximum(ceiling(low, high)[0], 0)
    last = np.minimum(floor(low, high)[1], len(table) - 1)
    found = first <= last
    least, most = table.ranges.between(
        *(np.where(found, end, 0).astype(int) for end in (first, last))
    )
    return np.where(found, least, np.inf), np.where(found, most, -np.inf)
