"""An array that is defined entry by entry, in which an entry may use those made before it."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from afm_cli.expressions.errors import ExpressionError
from afm_cli.expressions.graph import Node
from afm_cli.expressions.names import Key, Keyed, Keys, Text
from afm_cli.expressions.values import Array, Expanded, Missing, whole_number

Place = tuple[Key, ...]

_SPARSEST = 2  # with more positions than this for each one in use, numbers are keys, as years are


class GrowingArray:
    def __init__(self, name: str, spend_cells: Callable[[float], None]) -> None:
        self._name, self._spend_cells = name, spend_cells
        self._entries: dict[Place, Expanded] = {}
        self._rank = 0
        self._array: Array | None = None

    def __len__(self) -> int:
        return len(self._entries)

    def place_of(self, indices: Sequence[Expanded]) -> Place:
        return tuple(
            each.text if isinstance(each, Text) else whole_number(each, "an index in the key")
            for each in indices
        )

    def add(self, place: Place, value: Expanded) -> None:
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
        if not isinstance(axis, Keys):
            return Array(items)
        has_only_names = all(isinstance(key, str) for key in axis.keys)
        return Keyed(items, axis, has_positions=has_only_names, is_mapping=not has_only_names)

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
