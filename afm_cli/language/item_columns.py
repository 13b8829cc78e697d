"""Columns of names, rows and other items that are no numbers. Each distinct one is handled once."""

from collections.abc import Callable, Hashable, Sequence

import numpy as np

from afm_cli.graph import build
from afm_cli.graph.nodes import Node
from afm_cli.graph.terms import Terms
from afm_cli.language.errors import ExpressionError
from afm_cli.language.names import Text
from afm_cli.language.values import Array, Expanded, NoNumber, OneByOne
from afm_cli.support.arrays import Ints


class ItemColumn(NoNumber):
    """An item for each turn of a loop. Any use that has no shortcut is done turn by turn."""

    def __init__(self, source: Array, places: Ints) -> None:
        self.source, self.places = source, places

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, turns: Ints) -> "ItemColumn":
        return ItemColumn(self.source, self.places[turns])

    def error(self) -> ExpressionError:
        raise OneByOne

    def timed(self) -> None:
        raise OneByOne


Column = Terms | ItemColumn


def entries_of(column: Column) -> Sequence[Expanded]:
    if isinstance(column, Terms):
        return build.nodes(column)
    return list(map(column.source.items.__getitem__, column.places.tolist()))


def column_of(items: list[Expanded]) -> Column:
    """Texts that are alike are kept once."""
    nodes = [item for item in items if isinstance(item, Node)]
    if not all(map(build.is_sound, nodes)):
        raise OneByOne
    if len(nodes) == len(items):
        return Terms.of(nodes)
    first: dict[Hashable, int] = {}
    keys = ((i.text, i.among, i.family) if isinstance(i, Text) else id(i) for i in items)
    places = [first.setdefault(key, place) for place, key in enumerate(keys)]
    return ItemColumn(Array(items), np.array(places))


def for_distinct(make: Callable[..., Expanded], args: Sequence[Expanded]) -> Column:
    """Applies `make` in each turn of a loop, once for each distinct combination of arguments."""
    columns = [arg for arg in args if isinstance(arg, Column)]
    combination = np.zeros(max(map(len, columns)), dtype=int)
    for column in columns:
        codes = _codes(column)
        _, first, combination = np.unique(
            combination * (codes.max() + 1) + codes, return_index=True, return_inverse=True
        )
    entries = (
        entries_of(arg[first]) if isinstance(arg, Column) else [arg] * len(first) for arg in args
    )
    return column_of([make(*row) for row in zip(*entries)])[combination]


def _codes(column: Column) -> Ints:
    """Numbers from 0 that are equal only where the entries are."""
    if isinstance(column, ItemColumn):
        return column.places
    if column.factors:
        return np.arange(len(column))
    known: dict[int, int] = {}
    return np.array([known.setdefault(weight, len(known)) for weight in column.weights.tolist()])
