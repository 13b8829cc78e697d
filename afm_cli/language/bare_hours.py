"""A bare number among times. It would count in minutes, though 9 is meant as nine o'clock."""

from collections.abc import Iterable

from afm_cli.language.calendar import is_time_of_day
from afm_cli.operators.numbers import Number

WRITE_A_TIME = "Write it as a time: 9:00 for nine o'clock, or 0:09 for nine minutes."
_HOURS, _MINUTES = 24, 60


def are_mostly_times(texts: Iterable[str]) -> bool:
    verdicts = [is_time_of_day(text) for text in texts if text]
    return any(verdicts) and 2 * sum(verdicts) >= len(verdicts)


def could_be_hours(number: Number) -> bool:
    return 0 < number <= _HOURS


def could_be_a_time(number: Number) -> bool:
    """Whether a number could be meant as hours, or as 930 for half past nine."""
    hours, minutes = divmod(number, 100)
    return could_be_hours(number) or (could_be_hours(hours) and minutes in range(_MINUTES))


def bare_number(text: str) -> str:
    return f"{text} stands among times, and could be a time of day or a number of minutes"
