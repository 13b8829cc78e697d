"""Statistics, distances and interpolation, written with the operators that there are."""

from itertools import pairwise

from afm_cli.graph import build
from afm_cli.graph.nodes import Node, constant
from afm_cli.language.context import Context, numbers_in
from afm_cli.language.errors import ExpressionError
from afm_cli.language.values import Expanded, listed, single

_NODES_OF_A_TERM = 4


def _sum_of_squares(nodes: list[Node]) -> Node:
    return build.add([build.power(node, constant(2)) for node in nodes])


def hypot(*nodes: Node) -> Node:
    return build.operation("sqrt", _sum_of_squares(list(nodes)))


def mean(*nodes: Node) -> Node:
    if not nodes:
        raise ExpressionError("the mean of an empty list", "Give it at least one entry.")
    return build.divide(build.add(nodes), constant(len(nodes)))


def variance(is_sample: bool, *nodes: Node) -> Node:
    if len(nodes) <= is_sample:
        raise ExpressionError("too few entries for a variance", "Give it at least two.")
    centre = mean(*nodes)
    squares = _sum_of_squares([build.subtract(node, centre) for node in nodes])
    return build.divide(squares, constant(len(nodes) - is_sample))


def deviation(is_sample: bool, *nodes: Node) -> Node:
    return build.operation("sqrt", variance(is_sample, *nodes))


def interpolated(context: Context, at: Expanded, xs: Expanded, ys: Expanded) -> Node:
    """The first height, plus each segment's slope times the part of it that lies before `at`."""
    x, ends, heights = single(at), numbers_in(context, listed(xs)), numbers_in(context, listed(ys))
    if len(ends) != len(heights) or not ends:
        cause = f"interp has {len(ends)} values of x and {len(heights)} of y"
        raise ExpressionError(
            cause, "Give two lists of one length, as in interp(x, [0, 5], [1, 9])."
        )
    if not all(map(build.is_constant, ends)) or any(a.value >= b.value for a, b in pairwise(ends)):
        raise ExpressionError(
            "the values of x in interp must be constants that rise",
            "Sort the points by x. For a jump, write (a if x < 5 else b).",
        )
    context.spend(_NODES_OF_A_TERM * len(ends))
    terms = [heights[0]]
    for (start, end), (low, high) in zip(pairwise(ends), pairwise(heights)):
        slope = build.divide(build.subtract(high, low), build.subtract(end, start))
        within = build.operation("min", build.operation("max", x, start), end)
        terms.append(build.multiply([slope, build.subtract(within, start)]))
    return build.add(terms)
