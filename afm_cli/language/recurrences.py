"""An array that is defined entry by entry, in which an entry may use those made before it."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from afm_cli.graph.nodes import Node
from afm_cli.graph.terms import Terms
from afm_cli.language import columns
from afm_cli.language.errors import ExpressionError
from afm_cli.language.item_columns import Column, ItemColumn, entries_of
from afm_cli.language.names import Key, Keyed, Keys, Text
from afm_cli.language.values import Array, Expanded, Missing, OneByOne, whole_number
from afm_cli.support.arrays import Ints

Place = tuple[Key, ...]

_SPARSEST = 2  # with more positions than this for each one in use, numbers are keys, as years are


class GrowingArray:
    def __init__(self, name: str, spend_cells: Callable[[float], None]) -> None:
        self._name, self._spend_cells = name, spend_cells
        self._entries: dict[Place, Expanded] = {}
        self._rank = 0
        self._array: Array | None = None
        self._block: tuple[Sequence[Column], Terms] | None = None  # entries that came in bulk

    def __len__(self) -> int:
        return len(self._entries)

    def place_of(self, indices: Sequence[Expanded]) -> Place:
        return tuple(
            each.text if isinstance(each, Text) else whole_number(each, "an index in the key")
            for each in indices
        )

    def fill(self, indices: Sequence[Column], values: Terms) -> bool:
        """Makes a new array in bulk, if the indices name each entry of a full one just once."""
        try:
            axes, places = zip(*map(_axis_and_places, indices))
        except OneByOne:
            return False
        shape = [len(axis.keys if isinstance(axis, Keys) else axis) for axis in axes]
        if math.prod(shape) != len(values):
            return False
        source = np.full(shape, -1)
        source[places] = np.arange(len(values))
        if source.min() < 0:
            return False
        self._array, self._block = _in_bulk(axes, values[source]), (indices, values)
        return True

    def _open_the_block(self) -> None:
        """Lists the entries that came in bulk one by one, as more are to follow."""
        if self._block:
            (indices, values), self._block = self._block, None
            for *row, value in zip(*map(entries_of, (*indices, values))):
                self.add(self.place_of(row), value)

    def add(self, place: Place, value: Expanded) -> None:
        self._open_the_block()
        if place in self._entries:
            cure = "Let each key make other entries, and give it all the names that it loops over."
            raise ExpressionError(f"{self._shown(place)} is made twice", cure)
        if self._rank not in (0, len(place)):
            cause = f"{self._shown(place)} has another number of indices than the other entries"
            raise ExpressionError(cause, "Give all of them the same number.")
        if any(isinstance(index, int) and index < 0 for index in place):
            cure = (
                f"Indices count from 0. Write {self._name}[0] first, and then {self._name}[t + 1]."
            )
            raise ExpressionError(f"{self._shown(place)} cannot be made", cure)
        self._entries[place], self._rank, self._array = value, len(place), None

    def find(self, indices: Sequence[object]) -> "Expanded | None":
        """The entry at constant indices. None for any other indices, which need `array`."""
        self._open_the_block()
        place: list[int | str] = []
        for index in indices:
            if isinstance(index, Text):
                place.append(index.text)
            elif type(index) is Node and index.op == "constant":
                place.append(whole_number(index, "the index"))
            else:
                return None
        if self._rank not in (0, len(place)):
            return None
        if tuple(place) not in self._entries:
            raise ExpressionError(
                f"{self._shown(tuple(place))} is used before it is made",
                f"An entry may use only earlier ones. Make the first by a key, {self._name}[0], "
                "or by an `if`.",
            )
        return self._entries[tuple(place)]

    def array(self) -> Array:
        """What has been made so far."""
        if self._array is None:
            axes = list(map(_axis, zip(*self._entries))) or [range(0)]
            self._spend_cells(
                math.prod(len(each.keys if isinstance(each, Keys) else each) for each in axes)
            )
            self._array = self._nested(axes, ())
        return self._array

    def _nested(self, axes: list[range | Keys], above: Place) -> Array:
        axis, *inner = axes
        places = [(*above, index) for index in (axis.keys if isinstance(axis, Keys) else axis)]
        items = [self._nested(inner, place) if inner else self._entry(place) for place in places]
        return _along(axis, items)

    def _entry(self, place: Place) -> Expanded:
        if place in self._entries:
            return self._entries[place]
        return Missing(
            partial(self._never_made, place), "Give it a key of its own, or leave it out."
        )

    def _never_made(self, place: Place) -> str:
        return f"{self._shown(place)} is used but never made"

    def _shown(self, place: Place) -> str:
        return f"{self._name}[{', '.join(map(repr, place))}]"


def _axis(indices: Sequence[Key]) -> range | Keys:
    used = list(dict.fromkeys(indices))
    numbers = [index for index in used if isinstance(index, int)]
    if len(numbers) == len(used) and max(numbers) < _SPARSEST * (len(used) + 1):
        return range(max(numbers) + 1)
    return Keys(used)


def _along(axis: range | Keys, content: "list[Expanded] | Terms") -> Array:
    if not isinstance(axis, Keys):
        return Array(content)
    has_only_names = all(isinstance(key, str) for key in axis.keys)
    return Keyed(content, axis, has_positions=has_only_names, is_mapping=not has_only_names)


def _in_bulk(axes: Sequence[range | Keys], values: Terms) -> Array:
    if not any(isinstance(axis, Keys) for axis in axes[1:]):
        return _along(axes[0], values)
    return _along(axes[0], [_in_bulk(axes[1:], values[row]) for row in range(len(values))])


def _axis_and_places(index: Column) -> tuple[range | Keys, Ints]:
    """The axis that a column of indices spans, and each turn's place on it. Raises OneByOne."""
    codes = index.places if isinstance(index, ItemColumn) else columns.whole_numbers(index)
    _, first, rising = np.unique(codes, return_index=True, return_inverse=True)
    entries = entries_of(index[first])
    if isinstance(index, Terms) and codes.min() >= 0:
        keys: list[Key] = codes[first].tolist()
    else:
        keys = [entry.text for entry in entries if isinstance(entry, Text)]
    if len(set(keys)) < len(entries):
        raise OneByOne
    as_met = first.argsort()
    axis = _axis([keys[place] for place in as_met.tolist()])
    return axis, as_met.argsort()[rising] if isinstance(axis, Keys) else codes
