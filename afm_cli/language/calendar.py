"""Reads times and dates as people write them, and writes them back. It never guesses a day."""

import re
from collections.abc import Callable, Iterable
from datetime import date, timedelta
from enum import Enum
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

from afm_cli.language.errors import ExpressionError
from afm_cli.operators.numbers import Exact, Number, ratio

DAY_FIRST, MONTH_FIRST = ORDERS = ("day first", "month first")
MINUTES_OF_A_DAY = 24 * 60
EPOCH = date(2001, 1, 1)  # a Monday, and near enough to keep the numbers small

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {"sept": 9} | {
    spelling: number
    for number, name in enumerate(_MONTHS.split(), 1)
    for spelling in (name, name[:3])
}
_YEAR = r"(?P<year>(?:1[89]|2[01])\d\d)"
_SPELT_MONTH = r"(?P<month>[a-z]{3,9})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_DATES = (
    rf"{_YEAR}(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)",
    rf"(?P<first>\d\d?)(?P<mark>[-/.])(?P<second>\d\d?)(?P=mark){_YEAR}",
    rf"{_DAY}[- ]{_SPELT_MONTH}(?:-|,? ){_YEAR}",
    rf"{_DAY}-{_SPELT_MONTH}-(?P<year>\d\d)",  # as Excel shows it
    rf"{_SPELT_MONTH} {_DAY},? {_YEAR}",
)
_CLOCK = r"(\d{1,4})(?::([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))?)?(?: ?([ap])\.?m\.?)?"
_LONGEST = 45  # characters
_FIRST_SHORT_YEAR = 1930  # as spreadsheets read two digits
_HOURS_OF_THE_DIAL = 12


class TimeKind(Enum):
    CLOCK = "time"  # in minutes, and a number like any other
    DATE = "date"  # in days from the epoch
    DATE_AND_TIME = "date with a time"  # in minutes from it


class Moment(NamedTuple):
    kind: TimeKind
    value: Exact


class _Written(NamedTuple):
    """A time or a date, before it is known whether the day or the month is first."""

    days: dict[str, int]  # by each order that makes a date of it
    minutes: Exact | None


class Calendar:
    """The way in which one column or list writes its dates."""

    def __init__(
        self,
        texts: Iterable[object] = (),
        order: str = "",
        wider: Callable[[], "Calendar"] | None = None,
        where: str = "",
    ) -> None:
        """`order` is what the user has said. `wider` is asked if these texts do not show it."""
        self._texts, self._order, self._wider, self._where = texts, order, wider, where

    @cached_property
    def _dates(self) -> list[_Written]:
        found = (_written(text) for text in self._texts if isinstance(text, str))
        return [each for each in found if each and each.days]

    @cached_property
    def _orders(self) -> set[str]:
        """The orders of day and month that these texts show."""
        if self._order:
            return {self._order}
        own = {order for each in self._dates if len(each.days) == 1 for order in each.days}
        return own or (self._wider()._orders if self._wider else own)

    @cached_property
    def _has_times(self) -> bool:
        return any(each.minutes is not None for each in self._dates)

    @cached_property
    def _has_stray_times(self) -> bool:
        plain_dates = sum(each.minutes is None for each in self._dates)
        return self._has_times and 2 * plain_dates >= len(self._dates)

    def require_one_unit(self) -> None:
        """Raises ExpressionError if a few times of day would turn the days into minutes."""
        if self._has_stray_times:
            where = f" in {self._where}" * bool(self._where)
            raise ExpressionError(
                f"some dates{where} have a time of day and some have none, so their differences "
                "could be in days or in minutes",
                "Remove the times for days, or give every date one, such as 00:00, for minutes.",
            )

    def read(self, text: str) -> Moment | None:
        """The time or date that a text is, or None.

        Raises ExpressionError if it could be two dates.
        """
        if not (written := _written(text)):
            return None
        if not written.days:
            return Moment(TimeKind.CLOCK, written.minutes or 0)
        day = self._day(text, written.days)
        if written.minutes is None and not self._has_times:
            return Moment(TimeKind.DATE, day)
        return Moment(TimeKind.DATE_AND_TIME, day * MINUTES_OF_A_DAY + (written.minutes or 0))

    def _day(self, text: str, days: dict[str, int]) -> int:
        if len(days) == len(ORDERS) and days[DAY_FIRST] == days[MONTH_FIRST]:
            return days[DAY_FIRST]
        orders = self._orders or days.keys()
        shown = f"'{text}'" + f" in {self._where}" * bool(self._where)
        if len(orders) == 1 and (order := min(orders)) in days:
            return days[order]
        if len(orders) == 1:
            raise ExpressionError(f"{shown} is no date with the {order}", "Write it as the others.")
        cure = "Write it as 2026-03-20."
        if len(self._orders) > 1:
            cause = f"some dates beside {shown} have the day first, and some the month"
            raise ExpressionError(cause, "Write them all in one way, best as 2026-03-20.")
        if self._where:
            cure = f"Add 'dates: {DAY_FIRST}' or 'dates: {MONTH_FIRST}' beside 'file'."
        raise ExpressionError(f"nothing shows whether {shown} has the day or the month first", cure)


def is_moment(text: str) -> bool:
    return _written(text) is not None


def is_time_of_day(text: str) -> bool:
    written = _written(text)
    return written is not None and not written.days


def _written(text: str) -> _Written | None:
    return _parsed(text) if len(text) <= _LONGEST else None


@lru_cache(maxsize=65_536)
def _parsed(text: str) -> _Written | None:
    text = " ".join(text.lower().split())
    if not re.search("[0-9]", text):
        return None
    if (minutes := _minutes(text)) is not None:
        return _Written({}, minutes)
    for pattern in _DATES:
        if found := re.fullmatch(rf"{pattern}(?:(?:t|,? )(?P<time>.+))?", text, re.ASCII):
            days, minutes = _days(found.groupdict()), _minutes(found["time"] or "")
            is_whole = days and (minutes is not None or not found["time"])
            return _Written(days, minutes) if is_whole else None
    return None


def _minutes(text: str) -> Exact | None:
    found = re.fullmatch(_CLOCK, text, re.ASCII)
    if not found or not (found[2] or found[4]):
        return None
    hours, seconds = int(found[1]), round(Fraction(found[3] or 0), 2)
    if found[4] and not 1 <= hours <= _HOURS_OF_THE_DIAL:
        return None
    if found[4]:
        hours = hours % _HOURS_OF_THE_DIAL + _HOURS_OF_THE_DIAL * (found[4] == "p")
    return 60 * hours + int(found[2] or 0) + ratio(seconds.numerator, 60 * seconds.denominator)


def _days(parts: dict[str, str]) -> dict[str, int]:
    year = int(parts["year"])
    if len(parts["year"]) == 2:
        year = _FIRST_SHORT_YEAR + (year - _FIRST_SHORT_YEAR) % 100
    if "first" in parts:
        first, second = int(parts["first"]), int(parts["second"])
        readings = {DAY_FIRST: (second, first), MONTH_FIRST: (first, second)}
    else:
        month = (
            int(parts["month"])
            if parts["month"].isdigit()
            else _MONTH_NUMBERS.get(parts["month"], 0)
        )
        readings = dict.fromkeys(ORDERS, (month, int(parts["day"])))
    days = {order: _day_number(year, *reading) for order, reading in readings.items()}
    return {order: day for order, day in days.items() if day is not None}


def _day_number(year: int, month: int, day: int) -> int | None:
    try:
        return (date(year, month, day) - EPOCH).days
    except ValueError:
        return None


def time_text(minutes: Number) -> str:
    """'08:30' for 510, with seconds if there are any. Hours go on past 24."""
    whole_minutes, seconds = divmod(round(abs(Fraction(minutes)) * 60), 60)
    sign = "-" * (minutes < 0)
    return f"{sign}{whole_minutes // 60:02}:{whole_minutes % 60:02}" + f":{seconds:02}" * bool(
        seconds
    )


def duration_text(duration: timedelta) -> str:
    return time_text(duration.total_seconds() / 60)


def text_of(kind: TimeKind, value: Number) -> str:
    """A time or a date in ISO form. Raises OverflowError for a year that has none."""
    if kind is TimeKind.CLOCK:
        return time_text(value)
    days, minutes = divmod(
        value * (MINUTES_OF_A_DAY if kind is TimeKind.DATE else 1), MINUTES_OF_A_DAY
    )
    day = (EPOCH + timedelta(int(days))).isoformat()
    return day if kind is TimeKind.DATE else f"{day} {time_text(minutes)}"
