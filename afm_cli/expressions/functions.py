"""The built-in names, each a recipe for a tree."""

import math
from collections.abc import Callable
from functools import partial
from itertools import combinations
from typing import NamedTuple, Protocol

from afm_cli.expressions import build
from afm_cli.expressions.errors import ExpressionError
from afm_cli.expressions.graph import Node, constant
from afm_cli.expressions.values import Expanded, leaves, listed, scalar, whole_number
from afm_cli.operators.numbers import Number
from afm_cli.operators.reals import PI, E

NODES_PER_PAIR = 12  # of alldifferent


class Context(Protocol):
    tolerance: Number

    def spend(self, nodes: int) -> None:
        """Counts nodes against the limit before they are made."""


class Function(NamedTuple):
    make: Callable[..., Expanded]  # takes the context, then the arguments
    fewest: int = 1
    most: float = 1


def _of_numbers(make: Callable[..., Node], fewest: int = 1, most: int = 1) -> Function:
    return Function(lambda _, *args: make(*map(scalar, args)), fewest, most)


def _of_entries(make: Callable[[list[Node]], Node]) -> Function:
    return Function(lambda context, *args: make(leaves(list(args), context.spend)), 1, math.inf)


def _extreme(op: str, nodes: list[Node]) -> Node:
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


def _all_different(context: Context, *args: Expanded) -> Node:
    nodes = leaves(list(args), context.spend)
    context.spend(NODES_PER_PAIR * math.comb(len(nodes), 2))
    pairs = combinations(nodes, 2)
    return build.connect("and", [build.compare(a, "!=", b, context.tolerance) for a, b in pairs])


def _range(context: Context, *args: Expanded) -> Expanded:
    ends = [whole_number(arg, "an argument of range") for arg in args]
    if ends[2:] == [0]:
        raise ExpressionError("the step of range is 0", "Use a step such as 1 or -1.")
    numbers = range(*ends)
    context.spend(max(0, -((numbers.start - numbers.stop) // numbers.step)))
    return [Node("constant", (), number, 1) for number in numbers]


def _zip(context: Context, *args: Expanded) -> Expanded:
    lists = [listed(arg) for arg in args]
    if len({len(items) for items in lists}) > 1:
        raise ExpressionError("zip of lists that differ in length", "Make them equally long.")
    context.spend(len(lists) * len(lists[0]))
    return [list(row) for row in zip(*lists)]


def _length(_: Context, value: Expanded) -> Node:
    return constant(len(listed(value)))


_ANGLES = ["sin", "cos", "tan", "sinh", "cosh", "tanh"]
AS_IN_NUMPY = ["abs", "sqrt", "exp", "log2", "log10", *_ANGLES, *(f"a{name}" for name in _ANGLES)]

FUNCTIONS: dict[str, Function] = {
    **{name: _of_numbers(partial(build.operation, name)) for name in AS_IN_NUMPY},
    **{f"arc{name}": _of_numbers(partial(build.operation, f"a{name}")) for name in _ANGLES},
    **dict.fromkeys(["atan2", "arctan2"], _of_numbers(partial(build.operation, "atan2"), 2, 2)),
    "log": _of_numbers(_log, most=2),
    "ln": _of_numbers(_log),
    "pow": _of_numbers(build.power, 2, 2),
    "floor": _of_numbers(partial(build.rounded, "floor")),
    "ceil": _of_numbers(partial(build.rounded, "ceil")),
    "round": _of_numbers(_round, most=2),
    "sign": _of_numbers(build.sign),
    "sum": _of_entries(build.add),
    "prod": _of_entries(build.multiply),
    "min": _of_entries(partial(_extreme, "min")),
    "max": _of_entries(partial(_extreme, "max")),
    "all": _of_entries(lambda nodes: build.connect("and", list(map(build.truth, nodes)))),
    "any": _of_entries(lambda nodes: build.connect("or", list(map(build.truth, nodes)))),
    "alldifferent": Function(_all_different, 1, math.inf),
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
    **dict.fromkeys(["true", "True", "TRUE"], build.TRUE),
    **dict.fromkeys(["false", "False", "FALSE"], build.FALSE),
}
