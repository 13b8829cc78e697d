"""Lays numbers, times or dates along one side of a chart, with round ticks."""

import math
from collections.abc import Iterable, Sequence

from afm_cli.language.calendar import MINUTES_OF_A_DAY, TimeKind, text_of
from afm_cli.reports.tables import Cell, is_number, moment_in, shown

_ROUND_FACTORS = (1, 2, 5, 10)
_ROUND_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 10_080)
_ROUND_DAYS = (1, 2, 7, 14, 28)
_LARGEST = 1e150  # that can be drawn


def quantity(cell: Cell) -> float | None:
    """A cell as a number, with dates in minutes. None if it is neither."""
    if moment := moment_in(cell):
        return float(moment.value) * (MINUTES_OF_A_DAY if moment.kind is TimeKind.DATE else 1)
    return float(cell) if is_number(cell) and abs(cell) < _LARGEST else None


class Scale:
    def __init__(self, cells: Sequence[Cell], start: float, end: float, ticks: int) -> None:
        """The cells are all quantities. The least goes to `start`, and the greatest to `end`."""
        values = [quantity(cell) or 0 for cell in cells]
        kinds = {moment.kind for moment in map(moment_in, cells) if moment}
        self._kind = next((kind for kind in reversed(TimeKind) if kind in kinds), None)
        low, high = min(values), max(values)
        self._step = self._round_step((high - low or abs(high) or 1) / ticks, values)
        self._first = math.floor(low / self._step)
        self._last = max(math.ceil(high / self._step), self._first + 1)
        self._start, self._end = start, end

    def _round_step(self, least: float, values: Iterable[float]) -> float:
        if self._kind is TimeKind.DATE:
            return MINUTES_OF_A_DAY * _first_from(least / MINUTES_OF_A_DAY, _ROUND_DAYS)
        if self._kind:
            return _first_from(least, _ROUND_MINUTES)
        are_whole = all(value.is_integer() for value in map(float, values))
        return _round_number(max(least, 1) if are_whole else least)

    def at(self, cell: Cell) -> float:
        return self._at((quantity(cell) or 0) / self._step)

    def _at(self, steps: float) -> float:
        share = (steps - self._first) / (self._last - self._first)
        return round(self._start + share * (self._end - self._start), 1)

    def ticks(self) -> list[tuple[float, str]]:
        """The place and the text of each."""
        return [
            (self._at(k), self._text(k * self._step)) for k in range(self._first, self._last + 1)
        ]

    def _text(self, value: float) -> str:
        if self._kind is TimeKind.DATE:
            return text_of(self._kind, value / MINUTES_OF_A_DAY)
        if self._kind is TimeKind.DATE_AND_TIME:
            day, _, time = text_of(self._kind, value).partition(" ")
            is_first = value == self._first * self._step
            return (
                day if not value % MINUTES_OF_A_DAY else f"{day[5:]} {time}" if is_first else time
            )
        return text_of(self._kind, value) if self._kind else shown(float(value))


def _first_from(least: float, steps: Sequence[int]) -> float:
    longer = steps[-1] * _round_number(least / steps[-1])
    return next((step for step in steps if step >= least), longer)


def _round_number(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(max(least, 1 / _LARGEST)))
    return next((power * factor for factor in _ROUND_FACTORS if power * factor >= least), power)
