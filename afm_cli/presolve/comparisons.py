"""Reads a comparison as a sum between two limits, whichever way it was spelled."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

from afm_cli.graph import build
from afm_cli.graph.linear import Linear, linear
from afm_cli.graph.nodes import FALSE, TRUE, Node, ValueTest
from afm_cli.model.ranges import Range, Ranges
from afm_cli.operators.numbers import Exact, ratio
from afm_cli.operators.table import COMPARISONS


class Comparison(NamedTuple):
    """Whether `gap`, or for an equation its size, is at most the limit; or else whether not."""

    gap: Linear
    limit: Exact
    is_equation: bool
    is_negated: bool

    def node(self, ranges: Ranges) -> Node:
        """The condition, which is a constant if the ranges decide it."""
        truth = self.decided(ranges)
        if truth is not None:
            return TRUE if truth else FALSE
        holds = (build.equal if self.is_equation else build.at_most)(self.gap.node(), self.limit)
        return build.opposite(holds) if self.is_negated else holds

    def decided(self, ranges: Ranges) -> bool | None:
        if (found := ranges.of_sum(self.gap)) is None:
            return None
        low, high = found
        if self.is_equation:
            low, high = max(low, -high, 0), max(-low, high)
        if high <= self.limit or low > self.limit:
            return (high <= self.limit) != self.is_negated
        return None


def is_equation(node: Node) -> bool:
    """Whether it is an `==` or a `!=`. This is far quicker than reading it."""
    node = node.args[0] if node.op == "not" else node
    return node.op == "equal"


def comparison_of(node: Node) -> Comparison | None:
    is_negated = node.op == "not"
    node = node.args[0] if is_negated else node
    if type(node) is ValueTest:
        return Comparison(Linear({node.variable: 1}, -node.wanted), 0, True, is_negated)
    if node.op not in COMPARISONS or not node.args[1].denominator:
        return None
    gap, limit = node.args
    last = math.floor(limit.value) if gap.denominator == 1 else limit.value  # ints are quicker
    return Comparison(linear(gap), last, is_equation(node), is_negated)


class WholeRow(NamedTuple):
    """A sum of whole values that lies between two limits, or for a hole, anywhere else.

    Each weight times its atom is whole, and the first weight is positive. `reach` is the range of
    the sum, which holds the limits.
    """

    weights: dict[Node, Exact]
    low: Any
    high: Any
    is_hole: bool
    reach: Range

    @property
    def is_equation(self) -> bool:
        return self.low == self.high and not self.is_hole

    def node(self) -> Node:
        total = Linear(self.weights)
        if self.low == self.high and (self.is_hole or self.reach.low < self.low < self.reach.high):
            is_at_it = build.equal(total._replace(offset=-self.low).node())
            return build.opposite(is_at_it) if self.is_hole else is_at_it
        ends = [(total, self.high)] * (self.high < self.reach.high)
        ends += [(total.times(-1), -self.low)] * (self.low > self.reach.low)
        sides = (build.at_most(form._replace(offset=-end).node(), 0) for form, end in ends)
        inside = build.connect("and", *sides)
        return build.opposite(inside) if self.is_hole else inside


def whole_row_of(comparison: Comparison, ranges: Ranges) -> WholeRow | None:
    """A comparison as a row of integers.

    None unless its atoms lie on grids and are always defined.
    """
    gap, limit, is_two_sided, is_hole = comparison
    if not all(atom.denominator for atom in gap.weights) or not any(gap.weights.values()):
        return None
    factor = _whole_factor(gap)
    weights = {a: w if factor == 1 else _plain(w * factor) for a, w in gap.weights.items()}
    if (reach := ranges.of_sum(Linear(weights))) is None:
        return None
    lowest = (-limit - gap.offset) * factor if is_two_sided else -math.inf * factor
    ends = sorted([lowest, (limit - gap.offset) * factor])
    reach = Range(_rounded(math.ceil, reach.low), _rounded(math.floor, reach.high))
    low = max(_rounded(math.ceil, ends[0]), reach.low)
    high = min(_rounded(math.floor, ends[1]), reach.high)
    if low > high or (low, high) == reach:
        return None  # it is a constant
    if is_hole and (low == reach.low or high == reach.high):
        low, high = (high + 1, reach.high) if low == reach.low else (reach.low, low - 1)
        is_hole = False
    return WholeRow({a: w for a, w in weights.items() if w}, low, high, is_hole, reach)


def _whole_factor(gap: Linear) -> Exact:
    """The least that makes every term whole, with the sign that makes the first one's positive."""
    weights = gap.weights
    if all(atom.denominator == 1 and type(weight) is int for atom, weight in weights.items()):
        sign = 1 if next(filter(None, weights.values())) > 0 else -1
        return ratio(sign, math.gcd(*map(int, weights.values())))
    steps = [
        weight if atom.denominator == 1 else Fraction(weight, atom.denominator)
        for atom, weight in gap.weights.items()
        if weight
    ]
    scale = math.lcm(*(step.denominator for step in steps))
    common = math.gcd(*(step.numerator for step in steps))
    return ratio(scale if steps[0] > 0 else -scale, common)


def _plain(number: Exact) -> Exact:
    return ratio(number.numerator, number.denominator)


def _rounded(rounding: Any, end: Any) -> Any:
    return end if isinstance(end, float) else rounding(end)
