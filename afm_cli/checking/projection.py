"""Makes sure that the slack of an equality buys nothing.

A point whose equalities are off by rounding has to stand for one that meets them exactly. So a step
to such a point is sought, on the linearised model. It must keep every inequality, branch and bound
as it is, and must not make the objective worse.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from afm_cli.graph.nodes import BUT_FOR_ROUNDING, Node
from afm_cli.graph.rounded_data import has_rounded_data
from afm_cli.graph.surroundings import Slopes, Surroundings
from afm_cli.model.problem import Problem
from afm_cli.operators.numbers import to_float
from afm_cli.operators.table import COMPARISONS, OPERATORS
from afm_cli.relaxation.matrix import RowList, Rows
from afm_cli.relaxation.shortest_step import shortest_step
from afm_cli.support.arrays import Floats
from afm_cli.support.tolerances import DOUBLE_ROUNDING, OBJECTIVE_SHARE

_LONGEST_STEP = 1e-3  # as a share of each real
_OF_A_STRICT_GAP = 0.1  # the share that the step may use up
_FAR = 1e9  # times the largest miss; a limit further off is brought in to this, for HiGHS's sake
_ACCURACY = 1e-6  # a row is met if it misses by this share of how far it has moved
_ROUNDS = 4

Limits = tuple[Slopes, float, float]  # on how far the step may change an expression


def stands_for_an_exact_point(
    problem: Problem, roots: Sequence[Node], point: Surroundings, with_reals: set[Node]
) -> bool:
    """Whether a short step from a rounded point would meet every constraint exactly.

    `roots` are the objective and the conditions, which hold at the point but for rounding.

    `with_reals` are the nodes that depend on a real.
    """
    limits = [each for node in _in_use(roots, point, with_reals) for each in _limits(node, point)]
    if all(low <= 0 <= high for _, low, high in limits):
        return True
    if objective := problem.objective:
        loss = OBJECTIVE_SHARE * abs(point.value(objective))
        loss += point.worth_of_last_digits(objective)
        ends = (-loss, math.inf) if problem.maximize else (-math.inf, loss)
        limits.append((point.slopes(objective), *ends))
    reals = list(dict.fromkeys(real for slopes, _, _ in limits for real in slopes))
    if (rows := _rows(limits, reals)) is None:
        return False
    return _has_step(rows, *np.array([_reach(problem, real, point) for real in reals]).T)


def _in_use(roots: Sequence[Node], point: Surroundings, with_reals: set[Node]) -> Iterator[Node]:
    """The nodes on which the roots rest here, which leaves out the branches that are not taken."""
    pending, seen = list(roots), set[Node]()
    while pending:
        if (node := pending.pop()) in seen or node not in with_reals or not node.args:
            continue
        seen.add(node)
        yield node
        if not OPERATORS[node.op].selects:
            pending += node.args
        elif (node.op, point.value(node)) in (("or", 1), ("and", 0)):
            pending.append(point.deciding_argument(node))
        else:
            pending += [node.args[0], point.deciding_argument(node)]


def _limits(node: Node, point: Surroundings) -> Iterator[Limits]:
    """What keeps a node on the piece on which it is."""
    op, first = node.op, node.args[0]
    if op in ("min", "max") and node.has_real:
        yield from _staying_the_extreme(node, point)
    if not first.has_real or first.has_call:
        return
    value, result = point.value(first), point.value(node)
    if op in COMPARISONS:
        yield point.slopes(first), *_deciding_alike(node, point)
    elif op == "abs":
        yield point.slopes(first), *((-value, math.inf) if value >= 0 else (-math.inf, -value))
    elif op == "sign":
        yield point.slopes(first), *(_keeping_clear(value) if value else (0.0, 0.0))
    elif op == "floor":
        yield point.slopes(first), result - value, _OF_A_STRICT_GAP * (result + 1 - value)
    elif op == "ceil":
        yield point.slopes(first), _OF_A_STRICT_GAP * (result - 1 - value), result - value
    elif op == "round":
        to_the_halves = (_OF_A_STRICT_GAP * (result + half - value) for half in (-0.5, 0.5))
        yield point.slopes(first), next(to_the_halves), next(to_the_halves)
    elif op == "modulo":
        ends = -result, _OF_A_STRICT_GAP * (point.value(node.args[1]) - result)
        yield point.slopes(node), min(ends), max(ends)
    elif op == "look_up":
        yield point.slopes(first), 0.0, 0.0


def _deciding_alike(comparison: Node, point: Surroundings) -> tuple[float, float]:
    gap, limit = map(point.value, comparison.args)
    is_forgiven = comparison.args[1] is BUT_FOR_ROUNDING
    if point.value(comparison) != 1:
        return _keeping_clear(gap - math.copysign(limit, gap))
    if is_forgiven and has_rounded_data(comparison.args[0]):
        limit = DOUBLE_ROUNDING * point.size_of_terms(comparison.args[0])
    return -limit - gap if comparison.op == "equal" else -math.inf, limit - gap


def _keeping_clear(distance: float) -> tuple[float, float]:
    """The changes that leave a value well on its side of 0."""
    nearest = -_OF_A_STRICT_GAP * distance
    return (-math.inf, nearest) if distance < 0 else (nearest, math.inf)


def _staying_the_extreme(node: Node, point: Surroundings) -> Iterator[Limits]:
    own, sign = point.slopes(node), 1 if node.op == "max" else -1
    for arg in node.args:
        its = point.slopes(arg)
        catching_up = {x: sign * (its.get(x, 0) - own.get(x, 0)) for x in its | own}
        yield catching_up, -math.inf, abs(point.value(node) - point.value(arg))


def _rows(limits: Sequence[Limits], reals: list[Node]) -> Rows | None:
    """The linearised constraints, each divided by the size of its slopes.

    None if one is missed by more than a step can mend.
    """
    column, rows = {real: k for k, real in enumerate(reals)}, RowList()
    for slopes, low, high in limits:
        size = sum(map(abs, slopes.values()))
        reach = _LONGEST_STEP * size
        if low > reach or high < -reach:
            return None
        if size < math.inf and (low > -reach or high < reach) and size:
            weights = (slope / size for slope in slopes.values())
            rows.add(map(column.__getitem__, slopes), weights, low / size, high / size)
    return rows.finished()


def _reach(problem: Problem, real: Node, point: Surroundings) -> tuple[float, float]:
    """How far it may fall and rise, as shares of its value."""
    grid, value = problem.grids[real.value], point.value(real)
    if not grid.is_real:
        return 0, 0
    low, high = grid.ends
    fall = _LONGEST_STEP if low is None else (value - to_float(low)) / abs(value)
    rise = _LONGEST_STEP if high is None else (to_float(high) - value) / abs(value)
    return -min(max(fall, 0), _LONGEST_STEP), min(max(rise, 0), _LONGEST_STEP)


def _has_step(rows: Rows, lower: Floats, upper: Floats) -> bool:
    """Whether some step meets the rows.

    It refines iteratively, as HiGHS overlooks a miss that is far below the largest.
    """
    for _ in range(_ROUNDS):
        if not (miss := np.maximum(rows.lhs, -rows.rhs).max(initial=0)):
            return True
        lhs, rhs, low, high = (
            (end / miss).clip(-_FAR, _FAR) for end in (rows.lhs, rows.rhs, lower, upper)
        )
        if (step := shortest_step(rows._replace(lhs=lhs, rhs=rhs), low, high)) is None:
            return False
        step = (miss * step).clip(lower, upper)
        moves = rows.value * step[rows.column]
        change = np.bincount(rows.row, moves, len(lhs))
        noise = _ACCURACY * np.bincount(rows.row, np.abs(moves), len(lhs))
        rows = rows._replace(lhs=rows.lhs - change - noise, rhs=rows.rhs - change + noise)
        lower, upper = lower - step, upper - step
    return bool((rows.lhs <= 0).all() and (rows.rhs >= 0).all())
