"""Arithmetic on dates: they are in order, a difference is a number, and a date plus one a date."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from afm_cli.graph import build
from afm_cli.graph.nodes import Node, constant
from afm_cli.language.calendar import MINUTES_OF_A_DAY, TimeKind, text_of, time_text
from afm_cli.language.context import Context
from afm_cli.language.errors import ExpressionError
from afm_cli.language.names import Choice, Text
from afm_cli.language.values import Expanded, NoNumber, Timed, date_error, single

_DAYS_OF_A_WEEK = 7


class OpenDate(NoNumber):
    """A date that is worked out, such as a first day plus a variable."""

    def __init__(self, timed: Timed) -> None:
        self._timed = timed

    def timed(self) -> Timed:
        return self._timed

    def error(self) -> ExpressionError:
        return date_error("a date")


def date_in(value: Expanded) -> Timed | None:
    timed = value.timed() if isinstance(value, NoNumber) else None
    return timed if timed and timed.kind is not TimeKind.CLOCK else None


def _require_one_unit(values: Iterable[Expanded]) -> None:
    for value in values:
        if isinstance(value, Text | Choice) and value.among and date_in(value):
            value.among.calendar.require_one_unit()


def date_of(kind: TimeKind, node: Node) -> Expanded:
    """A known date is its own text, and so serves as a key."""
    if build.is_constant(node) and node.denominator == 1:
        with suppress(OverflowError):
            if (text := Text(text_of(kind, node.value))).timed():
                return text
    return OpenDate(Timed(kind, node))


def on_one_scale(dates: Sequence[Timed], has_time: bool = False) -> tuple[TimeKind, list[Node]]:
    """The dates in days, or in minutes if any has a time."""
    if not has_time and all(each.kind is TimeKind.DATE for each in dates):
        return TimeKind.DATE, [each.node for each in dates]
    day = constant(MINUTES_OF_A_DAY)
    nodes = [build.multiply([day, n]) if kind is TimeKind.DATE else n for kind, n in dates]
    return TimeKind.DATE_AND_TIME, nodes


def all_dates(values: Sequence[Expanded]) -> tuple[TimeKind, list[Node]] | None:
    """The values on one scale if they are dates. A mixture with other values is an error."""
    found = list(map(date_in, values))
    dates = [each for each in found if each]
    if dates and len(dates) < len(found):
        for value, date in zip(values, found):
            if not date:
                single(value)  # whose own error says more
        raise date_error("a date")
    return on_one_scale(dates) if dates else None


def kind_of(values: Iterable[Expanded]) -> TimeKind | None:
    """The kind of time that some of these are. Of dates, it is the finest."""
    times = (value.timed() for value in values if isinstance(value, NoNumber))
    kinds = {timed.kind for timed in times if timed}
    return next((kind for kind in reversed(TimeKind) if kind in kinds), None)


def in_unit(value: Expanded, kind: TimeKind | None) -> Node:
    """The number that a variable of this kind holds for a value."""
    if kind in (None, TimeKind.CLOCK):
        return single(value)
    if not (date := date_in(value)):
        single(value)  # whose own error says more
        raise ExpressionError("a number stands where a date is needed", "Write one as 2026-03-20.")
    _require_one_unit([value])
    own_kind, (node,) = on_one_scale([date], has_time=kind is TimeKind.DATE_AND_TIME)
    return node if own_kind is kind else build.divide(node, constant(MINUTES_OF_A_DAY))


def combined(make: Callable[..., Node], values: Sequence[Expanded]) -> "Expanded | None":
    """The date that `make` picks among dates, as `min` does. None if they are no dates."""
    _require_one_unit(values)
    found = all_dates(values)
    return found and date_of(found[0], make(*found[1]))


def total(signs: Sequence[str], values: Sequence[Expanded]) -> Expanded:
    """A sum that holds dates. It is a number if they cancel, and a date if one is left."""
    dates = {place: date for place, value in enumerate(values) if (date := date_in(value))}
    _require_one_unit(values)
    left = sum(1 if signs[place] == "+" else -1 for place in dates)
    if left not in (0, 1):
        raise date_error("a sum of dates")
    others = [value for place, value in enumerate(values) if place not in dates]
    has_time = any(isinstance(value, NoNumber) and value.timed() for value in others)
    kind, nodes = on_one_scale(list(dates.values()), has_time)
    by_place = dict(zip(dates, nodes))
    terms = (by_place.get(place) or single(value) for place, value in enumerate(values))
    node = build.add(
        [term if sign == "+" else build.negate(term) for sign, term in zip(signs, terms)]
    )
    return date_of(kind, node) if left else node


def weekday(context: Context, value: Expanded) -> Node:
    """The day of the week of a date, with 0 for Monday."""
    if not (date := date_in(value)):
        raise ExpressionError("weekday takes a date", "Write weekday('2026-03-20').")
    minutes = on_one_scale([date], has_time=True)[1][0]
    is_whole_days = date.kind is TimeKind.DATE and date.node.denominator == 1
    days = date.node if is_whole_days else build.quotient("//", minutes, constant(MINUTES_OF_A_DAY))
    return build.modulo(days, constant(_DAYS_OF_A_WEEK))


def as_time(context: Context, value: Expanded) -> Text:
    """The text '08:30' for 510."""
    if not build.is_constant(node := single(value)):
        raise ExpressionError(
            "as_time makes a text, which cannot depend on a variable",
            "Leave it out. A variable whose bounds are times is shown as a time.",
        )
    return Text(time_text(node.value))
