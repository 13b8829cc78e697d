"""Exact bounds on expressions, from the variables' own bounds alone."""

import math
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, NamedTuple

from afm_cli.graph.linear import Linear
from afm_cli.graph.nodes import Node, ValueTest
from afm_cli.model.grid import Grid
from afm_cli.operators.numbers import ratio
from afm_cli.operators.table import COMPARISONS, OPERATORS
from afm_cli.operators.tables import Table

_FARTHEST = 10**40  # a bound beyond this counts as none, so that the numbers stay short
_FINEST = 10**12
_MOST_PRODUCTS = 50_000
_HIGHEST_POWER = 8


class Range(NamedTuple):
    """The interval that a node's values lie in. Each end is a fraction, or infinity."""

    low: Any
    high: Any

    def times(self, other: "Range") -> "Range":
        corners = [a * b if a and b else 0 for a in self for b in other]
        return Range(min(corners), max(corners))


ANY, TRUTH = Range(-math.inf, math.inf), Range(0, 1)


class Ranges:
    """A node has a range only if it has a value at every point, so None means: may be undefined."""

    def __init__(self, grids: Sequence[Grid]) -> None:
        self._grids = grids
        self._known: dict[Node, Range | None] = {}

    def declare(self, new_variable: Node, grid: Grid) -> None:
        self._known[new_variable] = _of_grid(grid)

    def of(self, root: Node) -> Range | None:
        if type(root) is ValueTest:
            return TRUTH
        known, pending = self._known, [root]
        while root not in known:
            node = pending[-1]
            if type(node) is ValueTest:
                known[pending.pop()] = TRUTH
            elif waiting := [arg for arg in node.args if arg not in known]:
                pending += waiting
            elif pending.pop() not in known:
                args: list[Any] = [known[arg] for arg in node.args]
                found = None if None in args else self._from_args(node, args)
                known[node] = found and _shortened(found)
        return known[root]

    def of_sum(self, form: Linear) -> Range | None:
        low = high = form.offset
        for atom, weight in form.weights.items():
            if (own := self.of(atom)) is None:
                return None
            if weight:
                low += weight * own[weight < 0]
                high += weight * own[weight > 0]
        return Range(low, high)

    def is_truth(self, node: Node) -> bool:
        """Whether a node's value is always 0 or 1."""
        return node.denominator == 1 and self.of(node) == TRUTH

    def _from_args(self, node: Node, args: list[Range]) -> Range | None:
        if node.op == "constant":
            return Range(node.value, node.value) if node.denominator else ANY
        if node.op == "variable":
            return _of_grid(self._grids[node.value])
        if node.op in _RULES:
            return _RULES[node.op](node, args)
        operator = OPERATORS[node.op]
        if operator.is_global or node.op in (*COMPARISONS, "not", "and", "or"):
            return TRUTH
        return None if operator.is_partial else ANY


def _of_grid(grid: Grid) -> Range:
    if grid.is_bounded:
        return Range(grid.value(0), grid.value(grid.size - 1))
    steps = (None if k is None else grid.origin + k * grid.step for k in (grid.first, grid.last))
    low, high = grid.ends if grid.is_real else steps
    return Range(-math.inf if low is None else low, math.inf if high is None else high)


def _shortened(exact: Range) -> Range:
    low, high = exact
    low = -math.inf if low < -_FARTHEST else min(low, _FARTHEST)
    high = math.inf if high > _FARTHEST else max(high, -_FARTHEST)
    return Range(
        math.floor(low) if getattr(low, "denominator", 1) > _FINEST else low,
        math.ceil(high) if getattr(high, "denominator", 1) > _FINEST else high,
    )


def _sum(_: Node, args: Sequence[Range]) -> Range:
    return Range(sum(each.low for each in args), sum(each.high for each in args))


def _product(_: Node, args: Sequence[Range]) -> Range:
    return reduce(lambda a, b: _shortened(a.times(b)), args)


def _polynomial(node: Node, args: list[Range]) -> Range:
    weights, factors = node.value
    if len(weights) > _MOST_PRODUCTS:
        return ANY
    if len(factors) == 1:
        return _weighted_sum(weights, [args[at] for at in factors[0].tolist()])
    terms = [
        _product(node, [Range(weights[k], weights[k]), *(args[at] for at in own if at)])
        for k, own in enumerate(factors.T.tolist())
    ]
    return _shortened(_sum(node, terms))


def _weighted_sum(weights: Table, args: list[Range]) -> Range:
    terms = [(weight, own) for weight, own in zip(weights.entries.tolist(), args) if weight]
    low = sum(weight * own[weight < 0] for weight, own in terms)
    high = sum(weight * own[weight > 0] for weight, own in terms)
    return Range(low, high).times(Range(*[ratio(1, weights.scale)] * 2))


def _absolute(_: Node, args: list[Range]) -> Range:
    ((low, high),) = args
    return Range(max(low, -high, 0), max(-low, high))


def _power(node: Node, args: list[Range]) -> Range:
    base = args[0] if node.value % 2 else _absolute(node, args)
    if node.value > _HIGHEST_POWER:
        return Range(0 if base.low >= 0 else -math.inf, math.inf)
    return Range(base.low**node.value, base.high**node.value)


def _quotient(_: Node, args: list[Range]) -> Range | None:
    top, (low, high) = args
    if low <= 0 <= high:
        return None
    ends = (0 if math.isinf(end) else ratio(end.denominator, end.numerator) for end in (high, low))
    return top.times(Range(*ends))


def _remainder(_: Node, args: list[Range]) -> Range | None:
    low, high = args[1]
    return None if low <= 0 <= high else Range(min(low, 0), max(high, 0))


def _rounded(_: Node, args: list[Range]) -> Range:
    ((low, high),) = args
    return Range(
        low if math.isinf(low) else math.floor(low), high if math.isinf(high) else math.ceil(high)
    )


def _selected(_: Node, args: list[Range]) -> Range:
    return Range(min(each.low for each in args[1:]), max(each.high for each in args[1:]))


def _entry(node: Node, args: list[Range]) -> Range | None:
    table = node.value
    for index, (low, high), length in zip(node.args, args, table.entries.shape):
        if index.denominator != 1 or low < 0 or high >= length:
            return None
    return Range(*table.ends) if table.scale else ANY


_RULES: dict[str, Callable[[Node, list[Range]], Range | None]] = {
    "add": _sum,
    "negate": lambda _, args: Range(-args[0].high, -args[0].low),
    "multiply": _product,
    "polynomial": _polynomial,
    "divide": _quotient,
    "modulo": _remainder,
    "whole_power": _power,
    "abs": _absolute,
    "min": lambda _, args: Range(*map(min, zip(*args))),
    "max": lambda _, args: Range(*map(max, zip(*args))),
    **dict.fromkeys(["floor", "ceil", "round"], _rounded),
    **dict.fromkeys(["if", "element"], _selected),
    "look_up": _entry,
}
