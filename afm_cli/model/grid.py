"""The values that one variable may take. The search sees only their indices."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from fractions import Fraction

from afm_cli.operators.numbers import Exact, Number, enclosing, ratio, to_float
from afm_cli.operators.tables import Table

_EDGE = 1e13


@dataclass(frozen=True)
class Grid:
    """origin + k·step for k from `first` to `last`, or the entries of a sorted catalogue.

    An end is None if there is none. Index 0 is the least value, or else the origin.
    A real variable has the step 0, its bounds in `ends`, and its value for an index.
    """

    origin: Exact
    step: Exact
    first: int | None
    last: int | None
    catalogue: Table | None = None
    ends: tuple[Exact | None, Exact | None] = (None, None)

    @classmethod
    def real(cls, low: Exact | None, high: Exact | None) -> "Grid":
        return (
            cls.between(low, high)
            if low is not None and low == high
            else cls(0, 0, None, None, ends=(low, high))
        )

    @classmethod
    def between(cls, low: Exact | None, high: Exact | None, step: Exact = 1) -> "Grid":
        origin = next((end for end in (low, high) if end is not None), 0)
        last = None if high is None else (high - origin) // step
        return cls(origin, step, None if low is None else 0, last)

    @classmethod
    def of_values(cls, values: list[Exact]) -> "Grid":
        catalogue = Table.of(sorted(set(values)))
        return cls(0, 1, 0, len(catalogue) - 1, catalogue)

    @property
    def is_real(self) -> bool:
        return not self.step

    @property
    def reach(self) -> tuple[float, float]:
        """Doubles that take in a real variable's bounds."""
        low, high = self.ends
        return -math.inf if low is None else enclosing(low)[
            0
        ], math.inf if high is None else enclosing(high)[1]

    @property
    def is_bounded(self) -> bool:
        return self.first is not None and self.last is not None

    @property
    def size(self) -> int:
        assert self.first is not None and self.last is not None
        return self.last - self.first + 1

    @property
    def denominator(self) -> int:
        if self.catalogue:
            return self.catalogue.scale
        return 0 if self.is_real else math.lcm(self.origin.denominator, self.step.denominator)

    def in_unit(self, unit: Exact) -> "Grid":
        """The grid of this real when it counts in multiples of the unit."""
        return Grid.real(*(None if end is None else Fraction(end) / unit for end in self.ends))

    def value(self, index: float) -> Number:
        if self.catalogue:
            return self.catalogue[int(index)]
        if self.is_real:
            value = self._within_ends(Fraction(repr(float(index))))  # the digits that are printed
        else:
            value = self.origin + ((self.first or 0) + int(index)) * self.step
        return ratio(value.numerator, value.denominator)

    def is_at_the_edge(self, index: float) -> bool:
        """Whether it is about as far out as a search goes, on a side with no bound."""
        return self.is_open_beyond(index, _EDGE)

    def is_open_beyond(self, index: float, distance: float) -> bool:
        """Whether it is further out than this, on a side with no bound."""
        end = (self.ends if self.is_real else (self.first, self.last))[int(index > 0)]
        return end is None and abs(index) > distance

    def _within_ends(self, value: Exact) -> Exact:
        low, high = self.ends
        value = value if low is None else max(value, low)
        return value if high is None else min(value, high)

    def nearest(self, value: Number) -> float:
        """The index of the closest grid value. With no lower end it may be negative."""
        if self.is_real:
            return to_float(self._within_ends(Fraction(value)))
        if catalogue := self.catalogue:
            above = bisect_left(catalogue, value)
            around = range(max(above - 1, 0), min(above + 1, len(catalogue)))
            return min(around, key=lambda index: (catalogue[index] - value) ** 2)
        k = round((Fraction(value) - self.origin) / self.step)
        k = k if self.first is None else max(k, self.first)
        k = k if self.last is None else min(k, self.last)
        return k - (self.first or 0)


def plain(value: Number) -> int | float:
    """An exact number as people and JSON read it: 4095.1, never 40951/10."""
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 1e15 else float(value)
    return int(value) if value.denominator == 1 else to_float(value)


class Decimals(float):
    """A value with more digits than a double holds. It prints them all."""

    digits: str

    def __repr__(self) -> str:
        return self.digits


def in_full(value: Number) -> int | float:
    """A number for printing.

    A decimal keeps every digit, so what is printed is what was checked.
    """
    nearest = plain(value)
    if not isinstance(value, Fraction) or Fraction(repr(nearest)) == value:
        return nearest
    places = value.denominator.bit_length()
    scaled, rest = divmod(abs(value.numerator) * 10**places, value.denominator)
    if rest or places > 1400:
        return nearest
    whole, decimals = divmod(scaled, 10**places)
    long = Decimals(nearest)
    long.digits = f"{'-' * (value < 0)}{whole}.{decimals:0{places}}".rstrip("0")
    return long
