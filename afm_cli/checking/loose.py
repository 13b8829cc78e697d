"""The loose reading of a model that has no exact point, as when a program has cut its constants.

Each comparison that has to hold may then be off by a small share of its own terms. That is written
out as a problem like any other, so neither the search nor the check needs a rule for it.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from afm_cli.checking.checker import Checker
from afm_cli.graph import build
from afm_cli.graph.exact import ExactEvaluator
from afm_cli.graph.linear import Linear, linear
from afm_cli.graph.nodes import Node, postorder
from afm_cli.graph.surroundings import Surroundings
from afm_cli.model.problem import Problem, Reading
from afm_cli.model.ranges import ANY, Ranges
from afm_cli.operators.numbers import Number
from afm_cli.operators.table import COMPARISONS
from afm_cli.support.tolerances import EQUALITY_SHARE, LOOSE_AMOUNT, LOOSE_SHARE

_SHARE, _AMOUNT = Fraction(repr(LOOSE_SHARE)), Fraction(repr(LOOSE_AMOUNT))


class Miss(NamedTuple):
    """By how much a constraint fails, as a share of its terms and as an amount."""

    share: float  # of the size of its terms
    amount: float


_NO_MISS, _FAR_OFF = Miss(0, 0), Miss(math.inf, math.inf)


def loosened(problem: Problem) -> Problem | None:
    """The problem with a little slack in each row.

    None if that is not allowed, or would admit no further point.
    """
    if problem.reading != Reading.OPEN:
        return None
    ranges, loose = Ranges(problem.grids), dict[Node, Node]()
    for node in _required(problem):
        if node.op in COMPARISONS:
            loose[node] = _with_room(node, ranges) if _can_be_near(node) else node
        else:
            first = node.args[0] if node.op == "if" else loose.get(node.args[0], node.args[0])
            args = first, *(loose.get(arg, arg) for arg in node.args[1:])
            loose[node] = node if args == node.args else build.operation(node.op, *args)
    constraints = tuple(
        each._replace(condition=loose.get(each.condition, each.condition))
        for each in problem.constraints
    )
    is_the_same = constraints == problem.constraints
    return None if is_the_same else replace(problem, constraints=constraints, reading=Reading.LOOSE)


def worst_miss(problem: Problem, values: Sequence[Number]) -> tuple[str, Miss] | None:
    """A constraint's name and its miss, if the point passes only the loose reading."""
    if Checker(problem).admits(values):
        return None
    loose = loosened(problem)
    return _worst(problem, values) if loose and Checker(loose).admits(values) else None


def _required(problem: Problem) -> Iterator[Node]:
    """The comparisons that have to hold, and the logic that joins them. Parts come first."""
    conditions = [constraint.condition for constraint in problem.constraints]
    nodes, found = postorder(conditions, opens_tests=False), set(conditions)
    for node in reversed(nodes):
        if node in found and node.op in ("and", "or", "if"):
            found.update(node.args[node.op == "if" :])
    return (
        node for node in nodes if node in found and node.op in ("and", "or", "if", *COMPARISONS)
    )


def _can_be_near(comparison: Node) -> bool:
    """Whether a comparison can be off by a tiny amount, which on a coarse grid it cannot."""
    return not 0 < comparison.args[0].denominator < _AMOUNT.denominator


def _with_room(comparison: Node, ranges: Ranges) -> Node:
    form = linear(comparison.args[0])
    room = _size_of_terms(form, ranges).times(_SHARE)
    sides = [form, form.times(-1)] if comparison.op == "equal" else [form]
    excesses = (side.plus(each.times(-1)) for side in sides for each in (room, Linear({}, _AMOUNT)))
    return build.connect("and", *(build.at_most(excess.node(), 0) for excess in excesses))


def _size_of_terms(form: Linear, ranges: Ranges) -> Linear:
    """The sum of the terms' absolute values. It is linear in each term whose sign is known."""
    sizes = {}
    for atom, weight in form.weights.items():
        low, high = ranges.of(atom) or ANY
        size = max(weight, -weight)
        if low >= 0 or high <= 0:
            sizes[atom] = size if low >= 0 else -size
        else:
            sizes[build.operation("abs", atom)] = size
    return Linear(sizes, max(form.offset, -form.offset))


def _worst(problem: Problem, values: Sequence[Number]) -> tuple[str, Miss]:
    point = Surroundings(ExactEvaluator([each.condition for each in problem.constraints])(values))
    misses: dict[Node, Miss] = {}

    def miss_of(node: Node) -> Miss:
        return misses.get(node) or (_NO_MISS if point.value(node) == 1 else _FAR_OFF)

    for node in _required(problem):
        if node.op == "if":
            misses[node] = miss_of(point.deciding_argument(node))
        elif node.op in ("and", "or"):
            misses[node] = (max if node.op == "and" else min)(map(miss_of, node.args))
        elif _can_be_near(node):
            misses[node] = _miss(node, point)
    worst = max(problem.constraints, key=lambda each: miss_of(each.condition))
    return worst.name, miss_of(worst.condition)


def _miss(comparison: Node, point: Surroundings) -> Miss:
    gap = point.value(comparison.args[0])
    amount = abs(gap) if comparison.op == "equal" else max(gap, 0)
    if not amount > 0:
        return _NO_MISS if amount == 0 else _FAR_OFF
    share = amount / max(point.size_of_terms(comparison.args[0]), amount)
    return Miss(min(share, EQUALITY_SHARE) if point.value(comparison) == 1 else share, amount)
