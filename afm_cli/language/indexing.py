"""Resolves x[i, j], x[a:b] and x['name']. An index that holds variables selects as it runs."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from afm_cli.graph import build
from afm_cli.graph.nodes import Node, constant
from afm_cli.language import columns
from afm_cli.language.calls import CallNode
from afm_cli.language.elements import selector
from afm_cli.language.errors import ExpressionError
from afm_cli.language.item_columns import Column, ItemColumn, column_of, for_distinct
from afm_cli.language.names import Choice, Keyed, Keys, Text
from afm_cli.language.values import (
    Array,
    Expanded,
    Missing,
    OneByOne,
    Scalar,
    listed,
    whole_number,
)
from afm_cli.operators.tables import Table

Index = Node | Text | Choice | slice
_ALL = slice(None)
_WIDEST_KEYS = 100_000  # steps between the least and greatest key that a variable looks up


class FromEnd(Node):
    """A negative index that is typed as a number. One that is worked out is a mistake."""

    __slots__ = ()


class Indexer:
    def __init__(self, spend_cells: Callable[[float], None], each: Callable[..., Scalar]) -> None:
        self._spend_cells = spend_cells
        self._each = each
        self._tables: dict[tuple[Any, ...], Any] = {}
        self._columns: dict[tuple[Any, ...], Column | None] = {}
        self._orders: dict[tuple[Keys, Keys], list[int]] = {}

    def __call__(self, name: str, array: Expanded, indices: Sequence[Any]) -> Expanded:
        if not isinstance(array, ItemColumn) and not any(isinstance(i, Column) for i in indices):
            return self._one(name, array, *indices)
        while isinstance(indices[0], Text) and not isinstance(array, ItemColumn):
            array, indices = _entry(name, array, indices[0]), indices[1:]
        if isinstance(array, ItemColumn) or any(isinstance(i, ItemColumn) for i in indices):
            return self._by_items(name, array, indices)
        terms = array.terms if isinstance(array, Array) and array.size < 10**7 else None
        if terms is None or terms.weights.ndim != len(indices) or not listed(array).has_positions:
            return self._by_items(name, array, indices)
        try:
            positions = tuple(map(columns.whole_numbers, indices))
        except OneByOne:
            if not all(isinstance(index, Scalar) for index in indices):
                raise
            return self._each(partial(self._one, name, array), *indices)
        if any(at.min() < 0 or at.max() >= end for at, end in zip(positions, terms.weights.shape)):
            raise OneByOne
        return terms[positions]

    def _by_items(self, name: str, array: Expanded, indices: Sequence[Any]) -> Expanded:
        """A column of entries that go by name, or are no numbers."""
        if any(isinstance(index, slice) for index in indices):
            raise OneByOne
        first, is_one_list = indices[0], len(indices) == 1 and isinstance(array, Array)
        if is_one_list and isinstance(first, ItemColumn) and first.source.is_lasting:
            if (key := (array, first.source)) not in self._columns:
                self._columns[key] = self._entries_at(name, array, first.source)
            if (entries := self._columns[key]) is not None:
                return entries[first.places]
        return for_distinct(partial(self._one_by_any, name), (array, *indices))

    def _entries_at(self, name: str, array: Expanded, keys: Array) -> Column | None:
        """The array's entries at these keys. None unless each has one."""
        try:
            return column_of([self._one_by_any(name, array, key) for key in keys.items])
        except (ExpressionError, OneByOne):
            return None

    def _one_by_any(self, name: str, array: Expanded, *indices: Any) -> Expanded:
        if not all(isinstance(index, Node | Text | Choice) for index in indices):
            raise OneByOne
        return self._one(name, array, *indices)

    def _one(self, name: str, array: Expanded, *indices: Index) -> Expanded:
        chosen = list(filter(_is_open, indices))
        if not chosen:
            return self._pick(name, array, indices)
        if any(isinstance(index, slice) for index in indices):
            raise ExpressionError("a slice cannot join a variable index", "Use a generator.")
        key = array, *map(_identity, indices)
        if key not in self._tables:
            keys: dict[int, list[Any]] = {}
            part = listed(self._spread(name, array, indices, keys))
            self._spend_cells(part.size if part is not array else part.size / 8)
            places = [_places(name, keys[k]) if k in keys else None for k in range(len(chosen))]
            self._tables[key] = selector(name, part, len(chosen), self._spend_cells), places
        select, places = self._tables[key]
        nodes: list[Any] = [index.node if isinstance(index, Choice) else index for index in chosen]
        return select([place(n) if place else n for n, place in zip(nodes, places)])

    def _spread(
        self,
        name: str,
        array: Expanded,
        indices: Sequence[Index],
        keys: dict[int, list[Any]],
        level: int = 0,
    ) -> Expanded:
        """Plain nested lists, a level for each variable index. `keys` gets numeric keys."""
        if not indices or isinstance(array, Missing):
            return array
        index, rest, rows = indices[0], indices[1:], _indexable(name, array)
        if not _is_open(index):
            return self._spread(name, _entry(name, rows, index), rest, keys, level)
        if isinstance(index, Choice):
            if type(rows) is Keyed and rows.is_bulk and rows.terms and not rest:
                with suppress(ExpressionError):
                    return Array(rows.terms[self._order(rows.keys, index.among)])
            entries = _entries_for(name, rows, index)
        elif isinstance(rows, Keyed) and not rows.has_positions:
            known = keys.setdefault(level, list(rows.possible_keys.keys))
            entries = [rows.entry(key, name) for key in known]
        elif (
            all(isinstance(each, Node) and _is_open(each) for each in rest)
            and rows.terms
            and rows.terms.weights.ndim > len(rest)
        ):
            return rows
        else:
            entries = rows.items
        return Array([self._spread(name, entry, rest, keys, level + 1) for entry in entries])

    def _order(self, keys: Keys, among: Keys) -> list[int]:
        """The place among the keys of each name that a choice can have."""
        if (keys, among) not in self._orders:
            self._orders[keys, among] = [keys.unique().place(key, "") for key in among.keys]
        return self._orders[keys, among]

    def _pick(self, name: str, array: Expanded, indices: Sequence[Index]) -> Expanded:
        for depth, index in enumerate(indices):
            if isinstance(index, slice):
                return self._slice(name, _indexable(name, array), index, indices[depth + 1 :])
            array = _entry(name, array, index)
        return array

    def _slice(self, name: str, array: Array, index: slice, rest: Sequence[Index]) -> Array:
        for end in (index.start, index.stop):
            if end is not None and not (abs(end) <= array.length and array.has_positions):
                raise _outside(name, end, array)
        if index == _ALL and not rest and type(array) is Array:
            return array
        self._spend_cells(len(rows := array.items[index]) / 2)
        entries = [self._pick(name, row, rest) for row in rows] if rest else rows
        return Array(
            [e for e in entries if not isinstance(e, Missing)] if array.is_sparse else entries
        )


def _entries_for(name: str, rows: Array, choice: Choice) -> list[Expanded]:
    """A table's entry for each name that a choice can take.

    A choice that is worked out avoids names that have none.
    """
    entries: list[Expanded] = []
    errors = []
    for key in choice.among.keys:
        try:
            entries.append(_entry(name, rows, Text(str(key))))
        except ExpressionError as error:
            errors.append(error)
            entries.append(Missing(partial(str, error.cause), error.cure))
    if errors and (choice.is_declared or len(errors) == len(entries)):
        raise errors[0]
    return entries


def _is_open(index: Index) -> bool:
    return isinstance(index, Choice) or (isinstance(index, Node) and index.op != "constant")


def _identity(index: Any) -> Any:
    if isinstance(index, Node):
        return None if _is_open(index) else (type(index), index.value)
    return index.among if isinstance(index, Choice) else index.text


def _indexable(name: str, array: Expanded) -> Array:
    if isinstance(array, Missing):
        raise array.error()
    if isinstance(array, CallNode):
        raise ExpressionError(
            f"what {array.value.function} returns takes only a fixed index or name",
            "List its entries first, as in [run(x)[k] for k in range(3)], or pass the index in.",
        )
    if not isinstance(array, Array):
        raise ExpressionError(f"'{name}' has too many indices", "One number cannot be indexed.")
    return array


def _entry(name: str, array: Expanded, index: Any) -> Expanded:
    if isinstance(array, CallNode):
        return array.entry(index)
    rows = _indexable(name, array)
    if isinstance(index, Text) or not rows.has_positions:
        if not isinstance(rows, Keyed):
            raise ExpressionError(
                f"'{name}' has no names, so no '{index.text}'", f"Use a position, as in {name}[0]."
            )
        return rows.entry(index.text if isinstance(index, Text) else index.value, name)
    position = index.value if type(index.value) is int else whole_number(index, "the index")
    if not -rows.length * isinstance(index, FromEnd) <= position < rows.length:
        raise _outside(name, position, rows)
    return rows.items[position]


def _places(name: str, keys: list[Any]) -> Callable[[Node], Node]:
    """Maps a variable's value to its place among numeric keys. It is undefined for any other."""
    if any(isinstance(key, str) for key in keys):
        raise ExpressionError(
            f"'{name}' is looked up by name", f"Declare the variable as {{choices: {name}}}."
        )
    numbers = Table.of(keys)
    least, span = numbers.entries.min(), numbers.entries.max() - numbers.entries.min()
    if not numbers.scale or span > _WIDEST_KEYS:
        weights = [constant(k + 1) for k in range(len(keys))]
        return lambda node: build.add(
            [
                constant(-1),
                *(
                    build.multiply([w, build.compare("==", 0, node, constant(k))])
                    for w, k in zip(weights, keys)
                ),
            ]
        )
    place = dict(zip(numbers.entries - least, range(len(keys))))
    table, shift = Table.of(place.get(k, -1) for k in range(span + 1)), constant(-least)
    return lambda node: build.operation(
        "look_up", build.add([build.multiply([constant(numbers.scale), node]), shift]), value=table
    )


def _outside(name: str, position: int, array: Array) -> ExpressionError:
    if not array.has_positions:
        return ExpressionError(
            f"'{name}' has keys, not positions", "Use a generator over its keys."
        )
    shown = position if abs(position) < 10**18 else "this large"
    cure = f"Indices count from 0, so the last is {name}[{array.length - 1}]."
    if -array.length <= position < 0:
        cure = f"Start the loop later, or write {name}[(i - 1) % {array.length}] to go round."
    return ExpressionError(
        f"index {shown} is outside '{name}', which has {array.length} entries", cure
    )
