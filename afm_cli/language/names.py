"""Text in expressions: keys, choices by name, and the tables that they index."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import TypeGuard

from afm_cli.graph import build
from afm_cli.graph.nodes import FALSE, Node, constant
from afm_cli.graph.terms import Terms
from afm_cli.language.calendar import MINUTES_OF_A_DAY, Calendar, Moment, TimeKind, is_moment
from afm_cli.language.errors import ExpressionError, did_you_mean
from afm_cli.language.values import Array, Expanded, NoNumber, Timed, date_error
from afm_cli.operators.numbers import Number
from afm_cli.operators.tables import Table

Key = str | Number

_NO_CALENDAR = Calendar()


def loosely(key: Key) -> Key:
    """A key without letter case, padding, or the midnight that some programs add to a date."""
    if not isinstance(key, str):
        return key
    return " ".join(key.casefold().split()).removesuffix(" 00:00:00")


class Keys:
    """The names along one edge of a table. Padding and letter case count only where they must."""

    def __init__(
        self,
        keys: Sequence[Key],
        where: Callable[[int], str] = "entry {}".format,
        calendar: Calendar | None = None,
    ) -> None:
        self.keys, self._where = keys, where
        self.calendar = calendar or Calendar(keys)
        self._timed_tables: dict[Table | None, Table] = {}

    @cached_property
    def _places_by_moment(self) -> dict[Moment | None, int]:
        """Each key's place by the time that it is, so that 8:30 finds 08:30:00."""
        found = {_sure_moment(self.calendar, key): place for place, key in enumerate(self.keys)}
        return {moment: place for moment, place in found.items() if moment}

    def find(self, key: Key) -> int | None:
        places = self._places
        if (place := places.get(key)) is None and (place := places.get(loosely(key))) is None:
            moment = _sure_moment(self.calendar, key)
            return self._places_by_moment.get(moment) if moment else None
        return place

    def timed_at(self, place: Node) -> Timed | None:
        """The time or date at a place that variables choose, if all the names are of one kind."""
        if not all(isinstance(key, str) and is_moment(key) for key in self.keys[:1]):
            return None
        if not (moments := self._moments):
            return None
        is_listed = place.op == "look_up" and place.value.scale == 1
        places: Table | None = place.value if is_listed else None
        if places not in self._timed_tables:
            table = Table.of(moment.value for moment in moments)
            entries = table.entries if places is None else table.entries[places.entries.astype(int)]
            self._timed_tables[places] = Table(entries, table.scale)
        indexes = place.args if is_listed else (place,)
        return Timed(
            moments[0].kind, build.operation("look_up", *indexes, value=self._timed_tables[places])
        )

    @cached_property
    def _moments(self) -> list[Moment]:
        found = list(filter(None, (self.calendar.read(str(key)) for key in self.keys)))
        is_uniform = len(found) == len(self.keys) and len({each.kind for each in found}) == 1
        return found if is_uniform else []

    @cached_property
    def _places(self) -> dict[Key, int]:
        exact = dict(zip(self.keys, range(len(self.keys))))
        return {loosely(key): place for key, place in exact.items()} | exact

    @cached_property
    def repeat(self) -> str:
        """What is wrong if a name repeats."""
        first: dict[Key, int] = {}
        for place, key in enumerate(self.keys):
            if (earlier := first.setdefault(key, place)) != place:
                return f"'{key}' names both {self._where(earlier)} and {self._where(place)}"
        return ""

    def __contains__(self, key: Key) -> bool:
        return self.find(key) is not None

    def place(self, key: Key, owner: str) -> int:
        if (place := self.find(key)) is None:
            raise unknown(key, owner, self.keys)
        return place

    def unique(self) -> "Keys":
        if self.repeat:
            raise ExpressionError(self.repeat, "Rename one, or use positions in place of names.")
        return self


def _sure_moment(calendar: Calendar, key: Key) -> Moment | None:
    """The time or date that a name is, unless it is none or could be two."""
    try:
        moment = calendar.read(key) if isinstance(key, str) else None
    except ExpressionError:
        return None
    if moment and moment.kind is TimeKind.DATE:
        return Moment(TimeKind.DATE_AND_TIME, moment.value * MINUTES_OF_A_DAY)
    return moment


def unknown(key: Key, owner: str, keys: Sequence[Key]) -> ExpressionError:
    known = [each if isinstance(each, str) else f"{float(each):g}" for each in keys[:5000]]
    close = did_you_mean(key, known) if isinstance(key, str) else ""
    shown = f"'{key}'" if isinstance(key, str) else f"key {float(key):g}"
    return ExpressionError(f"{owner} has no {shown}", close or f"It has {', '.join(known[:20])}.")


class Text(NoNumber):
    def __init__(
        self, text: str, among: Keys | None = None, where: str = "", family: object = None
    ) -> None:
        self.text = text
        self.among = among  # the names that it is one of
        self.family = family  # the table or list in which it is a name, and not just data
        self._where = where

    @property
    def calendar(self) -> Calendar:
        return self.among.calendar if self.among else _NO_CALENDAR

    @property
    def sure_moment(self) -> Moment | None:
        return _sure_moment(self.calendar, self.text)

    def timed(self) -> Timed | None:
        moment = self.calendar.read(self.text)
        return moment and Timed(moment.kind, constant(moment.value))

    def error(self) -> ExpressionError:
        if is_moment(self.text):
            return date_error(f"the date '{self.text}'" + f" of {self._where}" * bool(self._where))
        if self._where:
            return ExpressionError(
                f"{self._where} holds '{self.text}', not a number", "Put a number there."
            )
        cure = "Text can be compared with ==, or be the index of a table that has it as a key."
        return ExpressionError(f"the text '{self.text}' stands where a number is needed", cure)


class Settings(Keys):
    """A catalogue for a Python function, whose names may stand for None, truths or numbers."""

    def __init__(self, names: Sequence[str], meanings: Sequence[object]) -> None:
        super().__init__(names)
        self.meanings = tuple(meanings)


class Choice(NoNumber):
    """A variable whose values are names. Its node is the place of the one chosen."""

    def __init__(self, name: str, node: Node, among: Keys, is_declared: bool = False) -> None:
        """Unless it `is_declared`, some of its names may never come up."""
        self.name, self.node, self.among, self.is_declared = name, node, among, is_declared
        self._tests: dict[str, Node] = {}

    def equals(self, name: str) -> Node:
        """The condition that this name is the one chosen."""
        if name not in self._tests:
            place = self.among.find(name)
            self._tests[name] = (
                FALSE if place is None else build.compare("==", 0, self.node, constant(place))
            )
        return self._tests[name]

    def timed(self) -> Timed | None:
        return self.among.timed_at(self.node)

    def error(self) -> ExpressionError:
        if self.timed():
            return date_error(f"the date {self.name}")
        if isinstance(self.among, Settings):
            return ExpressionError(
                f"{self.name} has values that are no numbers, so it can only go to a function",
                f"Check their spelling: {', '.join(map(str, self.among.keys[:20]))}.",
            )
        return ExpressionError(
            f"{self.name} is a choice by name, not a number",
            f"Compare it, as in {self.name} == '{self.among.keys[0]}', "
            "or use it as the index of a table that has a number for each name.",
        )


class Keyed(Array):
    """A list whose entries have names. A mapping has no positions, and a `for` takes its keys."""

    has_only_labels = False  # its names work as indexes, but results go by position

    def __init__(
        self,
        content: "list[Expanded] | Terms",
        keys: Keys,
        has_positions: bool,
        is_mapping: bool = False,
    ) -> None:
        super().__init__(content)
        self.keys, self.has_positions, self.is_mapping = keys, has_positions, is_mapping

    @property
    def possible_keys(self) -> Keys:
        """The keys that may be asked for, whether or not they have an entry."""
        return self.keys

    def turns(self) -> Array:
        return self._key_values if self.is_mapping else self

    def with_items(self, items: list[Expanded]) -> Array:
        array = Keyed(items, self.keys, self.has_positions, self.is_mapping)
        array.has_only_labels = self.has_only_labels
        return array

    @cached_property
    def _key_values(self) -> Array:
        values = Array(list(map(self.as_value, self.keys.keys)))
        values.is_lasting = True
        return values

    def as_value(self, key: Key) -> Expanded:
        return Text(key, self.keys, family=self.keys) if isinstance(key, str) else constant(key)

    def entry(self, key: Key, name: str) -> Expanded:
        return self.items[self.keys.unique().place(key, f"'{name}'")]


def numbered(choices: Iterable[Choice]) -> list[Node]:
    """Nodes that are equal just where the names are."""
    return Numbering().of_all(choices)


class Numbering:
    """Numbers names as they first come up, so that several choices can share one list of them."""

    def __init__(self) -> None:
        self._numbers: dict[Key, int] = {}
        self._tables: dict[Keys, Table] = {}
        self._calendar: Calendar | None = None

    @property
    def names(self) -> Keys:
        own = (keys for keys in self._tables if len(keys.keys) == len(self._numbers))
        first = next((keys for keys in own if self._tables[keys].holds_its_places), None)
        return first or Keys(list(self._numbers), calendar=self._calendar)

    def of_all(self, values: Iterable[Text | Choice]) -> list[Node]:
        return list(map(self.of, values))

    def of(self, value: Text | Choice) -> Node:
        numbers = self._numbers
        if value.among and not self._calendar:
            self._calendar = value.among.calendar
        if isinstance(value, Text):
            return constant(numbers.setdefault(value.text, len(numbers)))
        if value.among not in self._tables:
            own = (numbers.setdefault(key, len(numbers)) for key in value.among.keys)
            self._tables[value.among] = Table.of(own)
        table = self._tables[value.among]
        return (
            value.node
            if table.holds_its_places
            else build.operation("look_up", value.node, value=table)
        )


def is_by_name(array: Array) -> TypeGuard[Keyed]:
    return isinstance(array, Keyed) and bool(array.keys.keys) and not array.has_only_labels


def in_order_of(model: Array, array: Array) -> Array:
    """The array's entries, to be paired with the model's: by name if both have the same names."""
    if is_by_name(model) and is_by_name(array) and not model.keys.repeat:
        if model.length == array.length and all(key in array.keys for key in model.keys.keys):
            return Array([array.entry(key, "the table") for key in model.keys.keys])
        if not (model.has_positions and array.has_positions):
            raise ExpressionError(
                "the two tables have different keys", "Loop over the keys of one."
            )
    return Array(array.items) if isinstance(array, Keyed) else array
