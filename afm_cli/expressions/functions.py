"""The built-in names, each a recipe for a part of the graph."""

import math
from collections.abc import Callable, Collection, Sequence
from functools import partial
from itertools import combinations
from typing import NamedTuple, Protocol

import numpy as np

from afm_cli.expressions import build
from afm_cli.expressions.errors import ExpressionError, did_you_mean
from afm_cli.expressions.graph import FALSE, TRUE, Node, constant
from afm_cli.expressions.names import Choice, numbered
from afm_cli.expressions.terms import Terms
from afm_cli.expressions.values import Array, Expanded, Scalar, leaves, listed, scalar, whole_number
from afm_cli.operators.numbers import Number
from afm_cli.operators.reals import PI, E
from afm_cli.operators.table import OPERATORS
from afm_cli.operators.tables import objects

_NODES_PER_PAIR = 12  # of an alldifferent that has to be spelled out


class Context(Protocol):
    tolerance: Number

    def spend(self, nodes: float) -> None: ...
    def spend_cells(self, cells: float) -> None: ...
    def each(self, make: Callable[..., Node], *args: Scalar) -> Scalar: ...


class Function(NamedTuple):
    make: Callable[..., Expanded]  # takes the context, then the arguments
    fewest: int = 1
    most: float = 1


def _of_numbers(make: Callable[..., Node], fewest: int = 1, most: int = 1) -> Function:
    return Function(lambda context, *args: context.each(make, *map(scalar, args)), fewest, most)


def _of_entries(make: Callable[..., Node]) -> Function:
    return Function(lambda context, *args: _combine(context, make, args), 1, math.inf)


def _combine(context: Context, make: Callable[..., Node], args: Sequence[Expanded]) -> Scalar:
    context.spend((entries := Array(list(args))).size)
    return context.each(make, *map(scalar, leaves(entries)))


def _different(context: Context, *args: Expanded) -> Scalar:
    context.spend_cells((entries := Array(list(args))).size)
    choices = [each for each in leaves(entries) if isinstance(each, Choice)]
    numbers = numbered(choices) if len(choices) == entries.size else args
    return _combine(context, partial(_all_different, context), numbers)


def _sum(context: Context, *args: Expanded) -> Scalar:
    if len(args) == 1 and isinstance(array := args[0], Array) and array.is_bulk and array.terms:
        context.spend_cells(array.size)
        return build.total(array.terms.reshape(-1))
    return _combine(context, lambda *nodes: build.add(nodes), args)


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


def _all_different(context: Context, *nodes: Node) -> Node:
    scale = math.lcm(*{node.denominator for node in nodes})
    if len(nodes) > 2 and 0 < scale < 10**9 and context.tolerance * scale < 1:
        return build.operation("alldifferent", *nodes, value=scale)
    context.spend(_NODES_PER_PAIR * math.comb(len(nodes), 2))
    pairs = combinations(nodes, 2)
    return build.connect("and", *(build.compare("!=", context.tolerance, *pair) for pair in pairs))


def _range(context: Context, *args: Expanded) -> Array:
    ends = [whole_number(arg, "an argument of range") for arg in args]
    if ends[2:] == [0]:
        raise ExpressionError("the step of range is 0", "Use a step such as 1 or -1.")
    numbers = range(*ends)
    context.spend_cells(2 * min(max(0, -((numbers.start - numbers.stop) // numbers.step)), 10**18))
    return Array(Terms(objects(numbers)) if numbers[8:] else [constant(k) for k in numbers])


def _zip(context: Context, *args: Expanded) -> Array:
    lists = [listed(arg).turns() for arg in args]
    if len({each.length for each in lists}) > 1:
        raise ExpressionError("zip of lists that differ in length", "Make them equally long.")
    flat = [e.terms for e in lists if e.size == e.length and e.terms and e.terms.weights.ndim == 1]
    if len(flat) == len(lists):
        context.spend_cells(len(lists) * lists[0].length)
        rows = np.arange(len(lists) * lists[0].length).reshape(len(lists), -1).T
        return Array(Terms.joined(flat)[rows])
    context.spend(len(lists) * lists[0].length)
    return Array([Array(list(row)) for row in zip(*(each.items for each in lists))])


def _length(_: Context, value: Expanded) -> Node:
    return constant(listed(value).length)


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
    "sum": Function(_sum, 1, math.inf),
    "prod": _of_entries(lambda *nodes: build.multiply(nodes)),
    "min": _of_entries(partial(_extreme, "min")),
    "max": _of_entries(partial(_extreme, "max")),
    "all": _of_entries(partial(build.connect, "and")),
    "any": _of_entries(partial(build.connect, "or")),
    "alldifferent": Function(_different, 1, math.inf),
    "len": Function(_length),
    "range": Function(_range, 1, 3),
    "zip": Function(_zip, 1, math.inf),
    "enumerate": Function(
        lambda context, value: _zip(context, _range(context, _length(context, value)), value)
    ),
}

CONSTANTS: dict[str, Node] = {
    **dict.fromkeys(["pi", "Pi", "PI", "π"], constant(PI)),
    "e": constant(E),
    **dict.fromkeys(["true", "True", "TRUE"], TRUE),
    **dict.fromkeys(["false", "False", "FALSE"], FALSE),
}


def built_in(name: str, taken: Collection[str], words: Collection[str]) -> Node:
    if name in CONSTANTS:
        return CONSTANTS[name]
    if name.lower() in FUNCTIONS and name.lower() not in taken:
        raise ExpressionError(f"'{name}' is a function", f"Write {name}(...).")
    if name in words:
        raise ExpressionError(
            f"unknown name '{name}'", f"For the text, write '{name}' with its quotes."
        )
    raise ExpressionError(
        f"unknown name '{name}'",
        did_you_mean(name, [*taken, "pi"])
        or "Declare it first under 'parameters', 'variables' or 'definitions'.",
    )


def function_named(name: str, count: int, taken: Collection[str]) -> Function:
    if name in taken or name in CONSTANTS:
        raise ExpressionError(
            f"'{name}' is not a function here",
            f"Write {name}*(...) for a product or {name}[...] for an entry.",
        )
    function = FUNCTIONS.get(name.lower())
    if function is None:
        cure = did_you_mean(name, FUNCTIONS) or f"The functions are {', '.join(FUNCTIONS)}."
        cure += (
            " afm runs no Python code: write a formula under 'definitions', or a table of values."
        )
        raise ExpressionError(f"unknown function '{name}'", cure)
    if not function.fewest <= count <= function.most:
        needed = function.fewest if count < function.fewest else function.most
        raise ExpressionError(
            f"{name} cannot take {count} argument{'s' * (count != 1)}",
            f"Give it {needed}. Write a half as 0.5.",
        )
    return function
