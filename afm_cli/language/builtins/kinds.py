"""The kinds of built-in function, by how they take their arguments."""

import math
from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import NamedTuple

from afm_cli.graph.nodes import Node
from afm_cli.language.builtins import (
    matrices,
)
from afm_cli.language.context import Context
from afm_cli.language.errors import ExpressionError
from afm_cli.language.filters import or_else
from afm_cli.language.parser import INDEX_METHOD
from afm_cli.language.values import (
    Array,
    Expanded,
    OneByOne,
    Scalar,
    leaves,
    scalar,
)

_USAGE = {
    "interp": "interp(x, xs, ys)",
    **dict.fromkeys(["index", INDEX_METHOD], "index(x, 3) or x.index(3)"),
    "no_overlap": "no_overlap(starts, durations)",
    "cumulative": "cumulative(starts, durations, needs, limit)",
    "combinations": "combinations(range(n), 2)",
    "count": "count(x, 3) or count(a > 0 for a in x)",
}


class Function(NamedTuple):
    make: Callable[..., Expanded]  # takes the context, then the arguments
    fewest: int = 1
    most: float = 1
    takes_filters: bool = False  # that depend on variables
    parameters: tuple[str, ...] = ()  # the names of its arguments, by which they may be given
    options: tuple[str, ...] = ()  # further keywords, which a name of the user's shadows
    words: tuple[str, ...] = ()  # names that it gets as text

    def takes_keyword(self, taken: Collection[str], name: str) -> bool:
        return name in self.parameters or (name in self.options and name not in taken)

    def check_arguments(self, name: str, placed: int, named: Collection[str]) -> None:
        count = placed + sum(each in self.parameters for each in named)
        is_repeated = any(each in named for each in self.parameters[:placed])
        is_lacking = any(each not in named for each in self.parameters[placed : self.fewest])
        if is_repeated or is_lacking or not self.fewest <= count <= self.most:
            needed = self.fewest if count < self.fewest else self.most
            usage = _USAGE.get(name.lower())
            if self.parameters:
                usage = f"{name}({', '.join(self.parameters)})"
            raise ExpressionError(
                f"{name} cannot take {count} argument{'s' * (count != 1)}",
                f"Write {usage}." if usage else f"Give it {needed}. Write a half as 0.5.",
            )


def of_numbers(make: Callable[..., Node], fewest: int = 1, most: int = 1) -> Function:
    """A built-in of numbers, which takes arrays entry by entry."""
    return in_context(lambda _, *nodes: make(*nodes), fewest, most)


def in_context(make: Callable[..., Node], fewest: int = 1, most: int = 1) -> Function:
    """The same for a recipe that needs the context."""

    def for_each_entry(context: Context, *args: Expanded, **named: Expanded) -> Expanded:
        def of_nodes(*nodes: Node) -> Node:
            return make(context, *nodes[: len(args)], **dict(zip(named, nodes[len(args) :])))

        def at_one_place(*entries: Expanded) -> Scalar:
            return context.each(of_nodes, *map(scalar, entries))

        return context.entrywise(at_one_place, *args, *named.values())

    return Function(for_each_entry, fewest, most)


def distribution(make: Callable[..., Node], parameters: str, optional: int = 0) -> Function:
    names = tuple(parameters.split())
    return in_context(make, len(names) - optional, len(names))._replace(parameters=names)


def with_axis(function: Function) -> Function:
    """Lets a fold take one axis of an array, as in sum(x, axis=1)."""

    def folded(
        context: Context, *args: Expanded, axis: "Expanded | None" = None, **named: Expanded
    ) -> Expanded:
        fold = partial(function.make, context, **named)
        if axis is None:
            return fold(*args)
        if len(args) > 1:
            raise ExpressionError("with an axis there can be only one array", "Give just one.")
        return matrices.along(context, fold, args[0], axis)

    return function._replace(make=folded, options=(*function.options, "axis"))


def of_entries(make: Callable[..., Node], neutral: Node | None = None) -> Function:
    """A built-in that folds all the entries of its arguments.

    `neutral` stands in for an entry that a filter leaves out.
    """

    def combined(context: Context, *args: Expanded) -> Scalar:
        return combine(context, make, args, neutral)

    return Function(combined, 1, math.inf, takes_filters=neutral is not None)


def of_lists(make: Callable[..., Expanded], fewest: int = 1, most: int = 1) -> Function:
    """A built-in that takes whole lists, and so is expanded one turn of a loop at a time."""

    def for_one_turn(context: Context, *args: Expanded, **named: Expanded) -> Expanded:
        if context.turns:
            raise OneByOne
        return make(context, *args, **named)

    return Function(for_one_turn, fewest, most)


def combine(
    context: Context,
    make: Callable[..., Node],
    args: Sequence[Expanded],
    neutral: Node | None = None,
) -> Scalar:
    context.spend((array := Array(list(args))).size)
    entries = (or_else(each, neutral) for each in leaves(array)) if neutral else leaves(array)
    return context.each(make, *map(scalar, entries))
