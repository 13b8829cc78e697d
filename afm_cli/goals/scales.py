"""Stands a fraction in for each value of a cost, so that plain comparisons order them exactly.

An irrational value would compare as its double, which hides small differences and splits ties.
"""

from bisect import bisect_left
from fractions import Fraction

from afm_cli.operators.numbers import Exact, Number
from afm_cli.operators.reals import is_below, just_above


class Scale:
    def __init__(self) -> None:
        self._values: list[Number] = []  # rising
        self._marks: list[Exact] = []

    def mark(self, value: Number) -> Exact:
        """A fraction that is very near to the value, and the same for equal values."""
        values, marks = self._values, self._marks
        place = bisect_left(values, True, key=lambda known: not is_below(known, value))
        if place < len(values) and not is_below(value, values[place]):
            return marks[place]
        mark = self._between(place, just_above(value))
        values.insert(place, value)
        marks.insert(place, mark)
        return mark

    @property
    def least_size(self) -> float:
        """The smallest absolute value so far that is not 0."""
        return min((abs(float(mark)) for mark in self._marks if mark), default=0)

    def value(self, mark: Exact) -> Number:
        return self._values[bisect_left(self._marks, mark)]

    def _between(self, place: int, wanted: Exact) -> Exact:
        """The wanted mark, unless it would be out of order with the neighbours'."""
        before, after = self._marks[max(place - 1, 0) : place], self._marks[place : place + 1]
        nudge = (max(wanted, -wanted) or Fraction(1, 10**300)) * Fraction(1, 2**100)
        if before and wanted <= before[0]:
            return min([before[0] + nudge, *(Fraction(before[0] + each, 2) for each in after)])
        if after and wanted >= after[0]:
            return max([after[0] - nudge, *(Fraction(after[0] + each, 2) for each in before)])
        return wanted
