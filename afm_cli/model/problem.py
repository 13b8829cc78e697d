"""A problem, ready to be compiled."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

from afm_cli.expressions.graph import Node
from afm_cli.model.errors import Place
from afm_cli.model.grid import Grid, in_full
from afm_cli.operators.numbers import Number

Solution = dict[str, Any]  # a number for each variable; nested lists for an array


class Variable(NamedTuple):
    """One declaration: a scalar, or an array whose entries have consecutive positions."""

    name: str
    shape: tuple[int, ...]
    first: int
    place: Place

    @property
    def positions(self) -> range:
        return range(self.first, self.first + math.prod(self.shape))

    def entry_names(self) -> list[str]:
        if not self.shape:
            return [self.name]
        indices = product(*map(range, self.shape))
        return [f"{self.name}[{', '.join(map(str, index))}]" for index in indices]


class Constraint(NamedTuple):
    name: str  # the user's name for it, or else its text
    condition: Node


@dataclass(frozen=True)
class Problem:
    name: str
    description: str
    variables: tuple[Variable, ...]
    grids: tuple[Grid, ...]  # one for each position
    objective: Node | None
    maximize: bool
    constraints: tuple[Constraint, ...]
    start: Mapping[int, Number]  # by position; may be partial
    tolerance: Number
    warnings: tuple[str, ...] = ()
    derived: frozenset[tuple[int, str]] = frozenset()  # (position, "min" or "max")

    def start_point(self) -> list[float]:
        """Grid indices. A variable with no start takes its value nearest to zero."""
        near_zero = {grid: grid.nearest(0) for grid in set(self.grids)}
        return [
            grid.nearest(self.start[position]) if position in self.start else near_zero[grid]
            for position, grid in enumerate(self.grids)
        ]

    def values(self, point: Sequence[float]) -> list[Number]:
        return [grid.value(index) for grid, index in zip(self.grids, point)]

    def solution(self, values: Sequence[Number]) -> Solution:
        numbers = [value if type(value) is int else in_full(value) for value in values]
        return {v.name: nest(numbers[v.first : v.positions.stop], v.shape) for v in self.variables}


def nest(entries: list[Any], shape: tuple[int, ...]) -> Any:
    """Nested lists of this shape; the one entry itself for a scalar."""
    for length in reversed(shape):
        entries = [entries[i : i + length] for i in range(0, len(entries), length)]
    return entries[0]


def flattened(value: Any) -> Iterator[float]:
    if isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from flattened(item)
    else:
        yield value
