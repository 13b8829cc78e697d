"""A problem, ready to be compiled."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import reduce
from itertools import product
from typing import Any, NamedTuple

from afm_cli.graph.nodes import Node
from afm_cli.language.calendar import TimeKind, text_of
from afm_cli.model.errors import Place
from afm_cli.model.grid import Grid, in_full, plain
from afm_cli.model.reports import ReportPlan, Vocabulary
from afm_cli.operators.numbers import Number

# A number or a name for each variable; nested lists or dicts for an array.
Solution = dict[str, Any]
Functions = Mapping[str, Callable[..., Any]]  # the user's Python functions, by name


AxisKey = str | Number | tuple[str | Number, ...]


def label(key: AxisKey) -> str:
    if isinstance(key, tuple):
        return ", ".join(map(label, key))
    return key if isinstance(key, str) else str(plain(key))


def in_words(kind: TimeKind | None, value: Number) -> str:
    """A variable's value for a message, where a time is said as a time."""
    with suppress(OverflowError):
        if kind:
            return text_of(kind, value)
    return str(plain(value))


class Axis(NamedTuple):
    length: int
    keys: tuple[AxisKey, ...] = ()  # if its entries have names
    has_positions: bool = True
    labels: tuple[str, ...] = ()  # without keys: names that are only shown, and work as indexes
    width: int = 1  # of each key; more over the rows of a long table
    title: str = ""  # the parameter that it is over, if any

    def holding(self, entries: list[Any]) -> Any:
        """A list of the entries, or an object by name, with a level for each part of a key."""
        if not self.keys:
            return Labelled.of(entries, self.labels) if self.has_positions else {}
        by_name: dict[str, Any] = {}
        for key, entry in zip(self.keys, entries):
            *outer, last = map(label, key if isinstance(key, tuple) else [key])
            reduce(lambda level, name: level.setdefault(name, {}), outer, by_name)[last] = entry
        return by_name


def in_rows(entries: list[Any], length: int, count: int) -> list[list[Any]]:
    return [entries[row * length : (row + 1) * length] for row in range(count)]


class WholeMinutes(int):
    """A time of day in a solution. It is a number, which the summary shows as a time."""


class Minutes(float):
    """A time of day with seconds, in a solution."""


def as_time_of_day(value: Any) -> Any:
    marked = {int: WholeMinutes, float: Minutes}.get(type(value))
    return marked(value) if marked else value


class ExactSolution(dict[str, Any]):
    """A solution that also keeps each variable's exact value, by position."""

    exact: Sequence[Number]


def exact_values(solution: Solution) -> Sequence[Number]:
    """The exact values, by position, of a solution that a run has reported."""
    assert isinstance(solution, ExactSolution)
    return solution.exact


class Labelled(list[Any]):
    """A list in a solution whose entries people know by name."""

    labels: tuple[str, ...]

    @classmethod
    def of(cls, entries: list[Any], labels: tuple[str, ...]) -> list[Any]:
        if not labels:
            return entries
        labelled = cls(entries)
        labelled.labels = labels
        return labelled


class Variable(NamedTuple):
    """One declaration: a scalar, or an array whose entries have consecutive positions."""

    name: str
    shape: tuple[int, ...]
    first: int
    place: Place
    axes: tuple[Axis, ...] = ()
    choices: tuple[str, ...] = ()  # its values by name, if it has such
    time_kind: TimeKind | None = None  # if its bounds are times or dates
    meanings: tuple[Any, ...] = ()  # of its choices, if some are None, truth values or numbers
    is_logarithmic: bool = False

    @property
    def positions(self) -> range:
        return range(self.first, self.first + math.prod(self.shape))

    def entry_names(self) -> list[str]:
        if not self.shape:
            return [self.name]
        indices = product(*(map(label, axis.keys or range(axis.length)) for axis in self.axes))
        return [f"{self.name}[{', '.join(index)}]" for index in indices]

    def nested(self, values: Sequence[Any]) -> Any:
        """This variable's part of all the values, shaped as a solution shows it."""
        entries = list(values[self.first : self.positions.stop])
        entries = list(map(self.shown, entries)) if self.choices or self.time_kind else entries
        for depth, axis in reversed(list(enumerate(self.axes))):
            rows = in_rows(entries, axis.length, math.prod(self.shape[:depth]))
            entries = list(map(axis.holding, rows))
        return entries[0]

    def shown(self, value: Any) -> Any:
        """One entry's value as a solution has it."""
        if self.time_kind is TimeKind.CLOCK:
            return as_time_of_day(value)
        if self.time_kind:
            return text_of(self.time_kind, value)
        return (self.meanings or self.choices)[value] if self.choices else value


class Constraint(NamedTuple):
    name: str  # the user's name for it, or else its text
    condition: Node


class Origin(NamedTuple):
    """The rule and the line of the file that a constraint comes from."""

    rule: str  # the name that it shares with the other entries of one loop
    line: int | None = None


class Objective(NamedTuple):
    name: str
    node: Node
    maximize: bool
    allow: Number = 0  # by how much it may get worse for the sake of later ones,
    allow_share: Number = 0  # and by what share of its best value besides
    is_least_at_start: bool = False  # as the count of changes is


class Reading(Enum):
    """Whether a problem's constraints may give way; see checking/loose.py."""

    OPEN = auto()  # as written, unless a solve finds no point so
    AS_WRITTEN = auto()
    LOOSE = auto()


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
    tolerance: Number | None = None  # absolute, if the file sets one
    warnings: tuple[str, ...] = ()
    derived: frozenset[tuple[int, str]] = frozenset()  # (position, "min" or "max")
    moved: frozenset[int] = (
        frozenset()
    )  # positions whose start is only the nearest to a saved plan's
    definitions: tuple[tuple[str, Node], ...] = ()  # those that are one number
    reading: Reading = Reading.OPEN
    objectives: tuple[Objective, ...] = ()  # if they are listed; `objective` is then the first
    origins: tuple[Origin, ...] = ()  # by constraint
    functions: Functions = field(default_factory=dict)  # the Python functions that it calls
    reports: tuple[ReportPlan, ...] = ()
    vocabulary: Vocabulary = field(default=Vocabulary(), compare=False, repr=False)

    @property
    def roots(self) -> list[Node]:
        """The root nodes of the objectives, the constraints and the definitions."""
        objectives = [self.objective] if self.objective else []
        objectives += [each.node for each in self.objectives]
        conditions = [constraint.condition for constraint in self.constraints]
        return [*objectives, *conditions, *(node for _, node in self.definitions)]

    @property
    def all_origins(self) -> tuple[Origin, ...]:
        """A constraint that was added after reading is a rule of its own."""
        added = self.constraints[len(self.origins) :]
        return *self.origins, *(Origin(each.name) for each in added)

    @property
    def lacks_whole_bounds(self) -> bool:
        return not all(grid.is_bounded or grid.is_real for grid in self.grids)

    @property
    def maximized(self) -> list[bool]:
        """Whether each objective is maximised."""
        return [each.maximize for each in self.objectives] or [self.maximize]

    @property
    def has_open_ends(self) -> bool:
        """Whether a variable lacks a bound."""
        return any(
            None in grid.ends if grid.is_real else not grid.is_bounded for grid in self.grids
        )

    def entry_names(self) -> list[str]:
        """The name of each variable's entry, by position."""
        return [name for variable in self.variables for name in variable.entry_names()]

    def start_point(self) -> list[float]:
        """The start, as grid indices. A variable with no start takes its value nearest to zero."""
        near_zero = {grid: grid.nearest(0) for grid in set(self.grids)}
        return [
            grid.nearest(self.start[position]) if position in self.start else near_zero[grid]
            for position, grid in enumerate(self.grids)
        ]

    def values(self, point: Sequence[float]) -> list[Number]:
        return [grid.value(index) for grid, index in zip(self.grids, point)]

    def solution(self, values: Sequence[Number]) -> Solution:
        numbers = [value if type(value) is int else in_full(value) for value in values]
        solution = ExactSolution({each.name: each.nested(numbers) for each in self.variables})
        solution.exact = values
        return solution


def flattened(value: Any) -> Iterator[Any]:
    if isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from flattened(item)
    else:
        yield value
