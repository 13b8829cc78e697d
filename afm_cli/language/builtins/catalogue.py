"""The built-in names, each a recipe for a part of the graph."""

import math
from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import NamedTuple

from afm_cli.graph import build
from afm_cli.graph.nodes import FALSE, ONE, TRUE, Node, constant
from afm_cli.language import dates, dialects
from afm_cli.language.blanks import Unlimited, is_infinite
from afm_cli.language.builtins import algebra, curves, global_constraints, lists, ranking
from afm_cli.language.context import Context
from afm_cli.language.errors import ExpressionError, did_you_mean
from afm_cli.language.filters import ZERO, or_else
from afm_cli.language.names import Choice, numbered
from afm_cli.language.parser import INDEX_METHOD
from afm_cli.language.values import (
    Array,
    Expanded,
    OneByOne,
    Scalar,
    leaves,
    scalar,
    whole_number,
)
from afm_cli.operators.reals import PI, E
from afm_cli.operators.table import OPERATORS


class Function(NamedTuple):
    make: Callable[..., Expanded]  # takes the context, then the arguments
    fewest: int = 1
    most: float = 1
    takes_filters: bool = False  # that depend on variables


def _of_numbers(make: Callable[..., Node], fewest: int = 1, most: int = 1) -> Function:
    return Function(lambda context, *args: context.each(make, *map(scalar, args)), fewest, most)


def _of_entries(make: Callable[..., Node], neutral: Node | None = None) -> Function:
    """A built-in that folds all the entries of its arguments.

    `neutral` stands in for an entry that a filter leaves out.
    """

    def combined(context: Context, *args: Expanded) -> Scalar:
        return _combine(context, make, args, neutral)

    return Function(combined, 1, math.inf, takes_filters=neutral is not None)


def _of_lists(make: Callable[..., Expanded], fewest: int = 1, most: int = 1) -> Function:
    """A built-in that takes whole lists, and so is expanded one turn of a loop at a time."""

    def for_one_turn(context: Context, *args: Expanded) -> Expanded:
        if context.turns:
            raise OneByOne
        return make(context, *args)

    return Function(for_one_turn, fewest, most)


def _combine(
    context: Context,
    make: Callable[..., Node],
    args: Sequence[Expanded],
    neutral: Node | None = None,
) -> Scalar:
    context.spend((array := Array(list(args))).size)
    entries = (or_else(each, neutral) for each in leaves(array)) if neutral else leaves(array)
    return context.each(make, *map(scalar, entries))


def _different(context: Context, *args: Expanded) -> Scalar:
    context.spend_cells((entries := Array(list(args))).size)
    if tuples := lists.tuples_among(args):
        if context.turns:
            raise OneByOne
        return lists.tuples_differ(context, tuples)
    choices = [each for each in leaves(entries) if isinstance(each, Choice)]
    numbers = numbered(choices) if len(choices) == entries.size else args
    return _combine(context, partial(global_constraints.all_different, context), numbers)


def _sum(context: Context, *args: Expanded) -> Scalar:
    if len(args) == 1 and isinstance(array := args[0], Array) and array.is_bulk and array.terms:
        context.spend_cells(array.size)
        return build.total(array.terms.reshape(-1))
    return _combine(context, lambda *nodes: build.add(nodes), args, ZERO)


def _of_extremes(op: str) -> Function:
    """min or max, which also take dates, and limits that may be infinite."""
    make, loser = partial(_extreme, op), 1 if op == "min" else -1

    def extreme(context: Context, *args: Expanded) -> Expanded:
        entries = list(leaves(Array(list(args))))
        if all(isinstance(entry, Scalar) for entry in entries):
            return _combine(context, make, entries)
        entries = [entry for entry in entries if not is_infinite(entry, loser)] or entries[:1]
        if len(entries) == 1 and isinstance(entries[0], Unlimited):
            return entries[0]
        return dates.combined(make, entries) or _combine(context, make, entries)

    return Function(extreme, 1, math.inf)


def _extreme(op: str, *nodes: Node) -> Node:
    if not nodes:
        raise ExpressionError(f"{op} of an empty list", "Give it at least one entry.")
    return build.operation(op, *nodes) if len(nodes) > 1 else nodes[0]


def _round(node: Node, digits: Node | None = None) -> Node:
    if digits is None:
        return build.rounded("round", node)
    scale = build.power(constant(10), constant(whole_number(digits, "the number of digits")))
    return build.divide(build.rounded("round", build.multiply([scale, node])), scale)


def _log(node: Node, base: Node | None = None) -> Node:
    natural = build.operation("log", node)
    return natural if base is None else build.divide(natural, _log(base))


def _degree() -> Node:
    """One degree in radians."""
    return build.divide(constant(PI), constant(180))


FUNCTIONS: dict[str, Function] = {
    **{
        spelling: _of_numbers(partial(build.operation, name), operator.arity, operator.arity)
        for name, operator in OPERATORS.items()
        for spelling in operator.spellings
    },
    "log": _of_numbers(_log, most=2),
    "ln": _of_numbers(_log),
    "pow": _of_numbers(build.power, 2, 2),
    "floor": _of_numbers(partial(build.rounded, "floor")),
    "ceil": _of_numbers(partial(build.rounded, "ceil")),
    "round": _of_numbers(_round, most=2),
    "sign": _of_numbers(build.sign),
    "radians": _of_numbers(lambda angle: build.multiply([_degree(), angle])),
    "degrees": _of_numbers(lambda angle: build.divide(angle, _degree())),
    "weekday": _of_lists(dates.weekday),
    "as_time": _of_lists(dates.as_time),
    "hypot": _of_entries(curves.hypot),
    "interp": _of_lists(curves.interpolated, 3, 3),
    "sum": Function(_sum, 1, math.inf, takes_filters=True),
    "prod": _of_entries(lambda *nodes: build.multiply(nodes), ONE),
    "min": _of_extremes("min"),
    "max": _of_extremes("max"),
    "all": _of_entries(partial(build.connect, "and"), TRUE),
    "any": _of_entries(partial(build.connect, "or"), FALSE),
    "count": _of_lists(lists.count, most=2)._replace(takes_filters=True),
    "mean": _of_entries(curves.mean),
    "variance": _of_entries(partial(curves.variance, True)),
    "pvariance": _of_entries(partial(curves.variance, False)),
    "stdev": _of_entries(partial(curves.deviation, True)),
    "pstdev": _of_entries(partial(curves.deviation, False)),
    "dot": _of_lists(algebra.matrix_product, 2, 2),
    "cumsum": _of_lists(lists.running_sums),
    "alldifferent": Function(_different, 1, math.inf),
    "no_overlap": _of_lists(global_constraints.no_overlap, 2, 2),
    "cumulative": _of_lists(global_constraints.cumulative, 4, 4),
    "len": Function(lists.length),
    "range": Function(lists.range_of, 1, 3),
    "zip": Function(lists.zipped, 1, math.inf),
    "enumerate": Function(lists.enumerated),
    "set": _of_lists(lists.set_of),
    "sorted": _of_lists(ranking.sorted_list),
    **dict.fromkeys(["index", INDEX_METHOD], _of_lists(ranking.index_in, 2, 2)),
    "combinations": _of_lists(lists.combinations, 2, 2),
}

_USAGE = {
    "interp": "interp(x, xs, ys)",
    **dict.fromkeys(["index", INDEX_METHOD], "index(x, 3) or x.index(3)"),
    "no_overlap": "no_overlap(starts, durations)",
    "cumulative": "cumulative(starts, durations, needs, limit)",
    "combinations": "combinations(range(n), 2)",
    "count": "count(x, 3) or count(a > 0 for a in x)",
}

CONSTANTS: dict[str, Node] = {
    **dict.fromkeys(["pi", "Pi", "PI", "π"], constant(PI)),
    "e": constant(E),
    **dict.fromkeys(["true", "True", "TRUE"], TRUE),
    **dict.fromkeys(["false", "False", "FALSE"], FALSE),
}


def built_in(
    name: str, taken: Collection[str], words: Collection[str], supplied: Collection[str]
) -> Node:
    if name in CONSTANTS:
        return CONSTANTS[name]
    if name in supplied or (name.lower() in FUNCTIONS and name.lower() not in taken):
        raise ExpressionError(f"'{name}' is a function", f"Write {name}(...).")
    if name in words:
        raise ExpressionError(
            f"unknown name '{name}'", f"For the text, write '{name}' with its quotes."
        )
    raise ExpressionError(
        f"unknown name '{name}'",
        did_you_mean(name, [*taken, "pi"])
        or dialects.cure_for(name, is_called=False)
        or "Declare it first under 'parameters', 'variables' or 'definitions'.",
    )


def function_named(
    name: str, count: int, taken: Collection[str], supplied: Collection[str]
) -> Function:
    if name in taken or name in CONSTANTS:
        raise ExpressionError(
            f"'{name}' is not a function here",
            f"Write {name}*(...) for a product or {name}[...] for an entry.",
        )
    function = FUNCTIONS.get(name.lower())
    if function is None:
        raise ExpressionError(f"unknown function '{name}'", _cure_for(name, taken, supplied))
    if not function.fewest <= count <= function.most:
        needed = function.fewest if count < function.fewest else function.most
        usage = _USAGE.get(name.lower())
        raise ExpressionError(
            f"{name} cannot take {count} argument{'s' * (count != 1)}",
            f"Write {usage}." if usage else f"Give it {needed}. Write a half as 0.5.",
        )
    return function


def _cure_for(name: str, taken: Collection[str], supplied: Collection[str]) -> str:
    """A Python function may have any name, so a guess is never the only cure."""
    guess = (
        did_you_mean(name, supplied)
        or dialects.cure_for(name, is_called=True)
        or did_you_mean(name, [*FUNCTIONS, *taken])
    )
    if supplied:
        supply = f"The Python functions supplied are {', '.join(supplied)}."
    else:
        supply = (
            "If it is a Python function, supply it with --functions FILE.py, or functions= in load."
        )
    if guess:
        return f"{guess} {supply}"
    formula = f"Define it under 'definitions', as in {name}(a, b): a*b."
    return f"{formula} A problem file holds no Python code. {supply}"
