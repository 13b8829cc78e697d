"""Reads a point, whole or in part: the file's `start`, --start and --at."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from afm_cli.formats.yaml.items import IndexedList, Item, SourceText, from_python
from afm_cli.formats.yaml.scope import Scope
from afm_cli.language.calendar import TimeKind
from afm_cli.language.errors import ExpressionError, did_you_mean
from afm_cli.language.names import Keys
from afm_cli.model.grid import Grid, plain
from afm_cli.model.problem import Axis, Problem, Variable, in_words, label
from afm_cli.operators.numbers import Exact, Number

Point = str | Sequence[Any] | Mapping[str, Any]
Given = Iterator[tuple[int, Exact, Item]]  # a position, its value, and where that is written


def starting_at(problem: Problem, point: Point, option: str = "--start") -> Problem:
    """The same problem with these values laid over its start."""
    item = _from_text(point, option) if isinstance(point, str) else from_python(point, option)
    return replace(problem, start={**problem.start, **read_point(item, problem, Scope())})


def split_at_commas(text: str) -> list[str]:
    parts, depth = [""], 0
    for character in text:
        depth += (character in "([") - (character in ")]")
        if character == "," and depth == 0:
            parts.append("")
        else:
            parts[-1] += character
    return parts


def _from_text(text: str, option: str) -> Item:
    source = SourceText(option)
    if "=" not in text:
        return Item([Item(part, source) for part in split_at_commas(text)], source)
    entries: dict[str, Item] = {}
    for part in split_at_commas(text):
        name, equals, value = (piece.strip() for piece in part.partition("="))
        if not equals or name in entries:
            raise Item("", source).error(
                f"'{name}' is given twice" if equals else f"'{part}' has no name",
                "Write 25,25 or x1=25,x2=25, and x=[1,2,3] for an array.",
            )
        entries[name] = Item(value, source)
    return Item(entries, source)


def read_point(item: Item, problem: Problem, scope: Scope) -> dict[int, Number]:
    names = [name for variable in problem.variables for name in variable.entry_names()]
    if isinstance(item, IndexedList) and item.names and set(item.names) <= set(names):
        item = item.as_mapping()
    read = _named if isinstance(item.value, dict) else _in_order
    given = read(item, problem, names, scope)
    kinds = [variable.time_kind for variable in problem.variables for _ in variable.positions]
    grids = problem.grids
    return {at: on_grid(names[at], value, grids[at], item, kinds[at]) for at, value, item in given}


def _in_order(item: Item, problem: Problem, names: list[str], scope: Scope) -> Given:
    has_choices = any(variable.choices or variable.time_kind for variable in problem.variables)
    entries: list[Any] = _words(item) if has_choices else scope.numbers(item, "the point")
    if len(entries) == len(problem.variables) == 1:
        entries *= len(names)
    if len(entries) != len(names):
        raise item.error(
            f"the point has {len(entries)} values, but the problem has {len(names)} variables",
            "Give one value for each variable in order, or name those you give.",
        )
    for variable in problem.variables:
        for at in variable.positions:
            yield from (
                _entries(entries[at], variable, at, (), scope)
                if has_choices
                else [(at, entries[at], item)]
            )


def _plainly(name: str) -> str:
    return re.sub(r"[ '\"]", "", name.replace(" 00:00:00", "")).replace("][", ",")


def _with_lower_index(name: str) -> str:
    variable, bracket, index = name.partition("[")
    return variable + bracket + index.casefold()


class Target(NamedTuple):
    """What a name in a point stands for: a variable, or one entry of it."""

    variable: Variable
    first: int
    axes: tuple[Axis, ...]

    def values_in(self, item: Item, scope: Scope) -> Given:
        return _entries(item, *self, scope)


class Targets:
    """What a point may name, in any spelling of its brackets and quotes."""

    def __init__(self, problem: Problem) -> None:
        self.by_name = {
            name: Target(variable, at, ())
            for variable in problem.variables
            for at, name in zip(variable.positions, variable.entry_names())
        }
        self._variables = {variable.name: variable for variable in problem.variables}
        self._axes: dict[str, list[Keys]] = {}
        self.by_name |= {v.name: Target(v, v.first, v.axes) for v in problem.variables}

    @cached_property
    def _by_plain_name(self) -> dict[str, Target]:
        own = {_plainly(name): target for name, target in self.by_name.items()}
        return {_with_lower_index(name): target for name, target in own.items()} | own

    def find(self, name: str) -> Target | None:
        if name in self.by_name:
            return self.by_name[name]
        known = self._by_plain_name
        found = known.get(_plainly(name)) or known.get(_with_lower_index(_plainly(name)))
        return found or self.by_name.get(self._with_own_keys(name))

    def _with_own_keys(self, name: str) -> str:
        """A spreadsheet writes the key 6:00 back as 06:00:00, and 20.03.2026 as 2026-03-20."""
        own, _, index = name.removesuffix("]").partition("[")
        if own not in self._variables:
            return name
        if own not in self._axes:
            self._axes[own] = [keys for axis in self._variables[own].axes for keys in keys_of(axis)]
        parts, axes = [part.strip(" '\"") for part in index.split(",")], self._axes[own]
        if len(parts) != len(axes) or not all(map(Keys.__contains__, axes, parts)):
            return name
        keys = (str(keys.keys[keys.place(part, own)]) for keys, part in zip(axes, parts))
        return f"{own}[{', '.join(keys)}]"


def keys_of(axis: Axis) -> list[Keys]:
    """An axis's names, with a set of them for each part of a composite key."""
    rows = (key if isinstance(key, tuple) else (key,) for key in axis.keys or range(axis.length))
    return [Keys(list(dict.fromkeys(map(label, part)))) for part in zip(*rows)]


def _named(item: Item, problem: Problem, names: list[str], scope: Scope) -> Given:
    targets = Targets(problem)
    for written, entry in item.mapping("the point", "x: 1").items():
        if not (target := targets.find(written)):
            known = list(targets.by_name)[:2000]
            cure = did_you_mean(written, known) or "Use a name from 'variables'."
            if ":" in written or written[:1].isdigit():
                cure = "Write 'name: value' with a space, and 0.5 for a half."
            raise entry.key_error(f"'{written}' is not a variable", cure)
        yield from target.values_in(entry, scope)


def _entries(
    item: Item, variable: Variable, first: int, axes: tuple[Axis, ...], scope: Scope
) -> Given:
    count, what = 1, f"the value of {variable.name}"
    for axis in axes:
        count *= axis.length
    if isinstance(item, IndexedList) and item.names and axes and axes[0].keys:
        item = item.as_mapping()
    if not count:
        return
    if isinstance(item.value, dict) and axes and axes[0].keys:
        keys = Keys(list(map(label, axes[0].keys)))
        for key, entry in _by_whole_key(item, axes[0].width):
            place = _place(keys, key, variable, entry)
            yield from _entries(
                entry, variable, first + place * count // axes[0].length, axes[1:], scope
            )
    elif (
        isinstance(item.value, list)
        and axes[1:]
        and len(item.value) == axes[0].length < count
        and all(isinstance(row.value, dict) for row in item.value)
    ):
        for place, entry in enumerate(item.value):
            yield from _entries(
                entry, variable, first + place * count // axes[0].length, axes[1:], scope
            )
    elif variable.choices:
        keys, words = Keys(variable.choices), _words(item) if axes else [item]
        if len(words) not in (1, count):
            raise item.error(
                f"{what} is a list of the wrong length", f"Give {count} names, or one for all."
            )
        for k, word in enumerate(words * (count // len(words))):
            is_none = word.is_empty and None in variable.meanings
            name = "None" if is_none else word.text(what).strip()
            yield first + k, _place(keys, name, variable, word), word
    else:
        numbers = scope.in_unit(item, what, scope.spread(item, what, axes), variable.time_kind)
        yield from ((first + k, number, item) for k, number in enumerate(numbers))


def _by_whole_key(item: Item, width: int) -> Iterator[tuple[str, Item]]:
    """The entries of a mapping that has a level for each part of a key."""
    for key, entry in item.mapping("the point", "x: 1").items():
        if width == 1 or not isinstance(entry.value, dict):
            yield key, entry
        else:
            yield from ((f"{key}, {rest}", own) for rest, own in _by_whole_key(entry, width - 1))


def _words(item: Item) -> list[Item]:
    """An item's scalars, also where a list is written inside one text."""
    if isinstance(item.value, list):
        return [word for entry in item.value for word in _words(entry)]
    text = item.text("a value").strip()
    if not (text.startswith("[") and text.endswith("]")):
        return [item]
    return _words(
        Item(
            [
                Item(part, item.source, item.line, item.column)
                for part in split_at_commas(text[1:-1])
            ],
            item.source,
        )
    )


def _place(keys: Keys, name: str, variable: Variable, item: Item) -> int:
    try:
        return keys.place(name if name in keys else name.strip("'\""), variable.name)
    except ExpressionError as error:
        raise item.error(error.cause, error.cure) from None


def on_grid(name: str, value: Number, grid: Grid, item: Item, kind: TimeKind | None) -> Number:
    index = grid.nearest(value)
    nearest = grid.value(index)
    if nearest == value or (
        (grid.is_real or nearest != int(nearest)) and plain(nearest) == plain(value)
    ):
        return nearest  # the second: a third, as printed in a result
    below = grid.first is not None and index == 0 and value < nearest
    above = grid.last == index + (grid.first or 0) and value > nearest
    raise item.error(
        f"{name} = {in_words(kind, value)} is "
        + ("outside its bounds" if below or above or grid.is_real else "off its grid"),
        f"The nearest value it can take is {in_words(kind, nearest)}.",
    )
