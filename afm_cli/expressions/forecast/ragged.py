"""What an expression comes to in each turn of the loops round it, held in flat arrays."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from afm_cli.arrays import Bools, Floats, Ints

_MOST_COPIED = 200_000  # copying is not counted, and lists of shared lists can be vast


class Lists(NamedTuple):
    """One list for each turn, as a stretch of `items`."""

    start: Ints
    length: Ints
    items: "Value"


# A number for each turn, a list for each turn, the columns of a zip, or nothing known.
Value: TypeAlias = "Floats | Lists | list[Value] | None"


def packed(length: Ints, items: Value) -> Lists:
    return Lists(np.cumsum(length) - length, length, items)


def take(value: Value, at: Ints) -> Value:
    if isinstance(value, Lists):
        return Lists(value.start[at], value.length[at], value.items)
    if isinstance(value, list):
        return [None if isinstance(column, list) else take(column, at) for column in value]
    return None if value is None else value[at]


def owners(length: Ints) -> tuple[Ints, Ints]:
    """For every entry of lists this long, the list that holds it and its position there."""
    owner = np.repeat(np.arange(len(length)), length)
    return owner, np.arange(len(owner)) - (np.cumsum(length) - length)[owner]


def unrolled(lists: Lists) -> tuple[Ints, Value]:
    """Every entry of the lists, with the list that holds it."""
    owner, position = owners(lists.length)
    return owner, take(lists.items, lists.start[owner] + position)


def joined(values: Sequence[Value]) -> Value:
    """The turns of several values, one after another."""
    if len(values) == 1:
        return values[0]
    numbers = [value for value in values if isinstance(value, np.ndarray)]
    if len(numbers) == len(values):
        return np.concatenate([np.empty(0), *numbers])
    lists = [value for value in values if isinstance(value, Lists)]
    if len(lists) < len(values):
        return None
    length = np.concatenate([each.length for each in lists])
    is_small = length.sum() <= _MOST_COPIED
    return packed(length, joined([unrolled(each)[1] for each in lists]) if is_small else None)


def side_by_side(values: Sequence[Value], turns: int) -> Lists:
    """For each turn, the list of these values."""
    order = np.arange(len(values) * turns).reshape(len(values), turns).T.ravel()
    return packed(np.full(turns, len(values)), take(joined(values), order))


class Turns:
    """Turns of a loop, all at once. `parent` gives the turn of the enclosing loop for each."""

    def __init__(self, parent: Ints, outer: Callable[[str], Value], in_loop: bool = False) -> None:
        self.parent = parent
        self.count = len(parent)
        self.in_loop = in_loop
        self.names: dict[str, Value] = {}
        self._outer = outer

    def value(self, name: str) -> Value:
        return self.names[name] if name in self.names else take(self._outer(name), self.parent)

    def where(self, chosen: Bools) -> "Turns":
        return Turns(np.flatnonzero(chosen), self.value, self.in_loop)
