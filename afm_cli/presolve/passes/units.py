"""States each real in the power of ten in which its usual size is about 1.

The usual size is the one at which the terms of each sum are most alike, and near to the real's
bounds. That is the scaling of Curtis and Reid (1972), by least squares on logarithms, carried
through products and powers. It gives the same problem whatever units the model is written in.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from afm_cli.graph import build
from afm_cli.graph.linear import linear
from afm_cli.graph.nodes import Node, ValueTest, constant
from afm_cli.model.grid import Grid
from afm_cli.operators.numbers import Exact, Number, power_of_ten, to_float
from afm_cli.operators.table import COMPARISONS, OPERATORS
from afm_cli.presolve.change import Change, NewVariable, unnumbered
from afm_cli.presolve.facts import Facts
from afm_cli.presolve.orders import Order, OrderFit, mean_of_logarithms

_HAIR = 0.05  # so that a size that is a power of ten does not fall short of it
_FARTHEST = 250
_NO_BOUND = 1e20  # a bound this large only spells infinity
# A term has the weight 1. A bound has less, as it is often far too wide, and a guess least.
_BOUND, _HINT = 0.3, 0.1
_ONE = Order({}, 0)


def run(facts: Facts) -> Change | None:
    eliminated, added = {}, []
    for real, unit in units_of_reals(facts).items():
        grid = facts.problem.grids[real.value].in_unit(unit)
        added.append(NewVariable(unnumbered(0), grid, build.divide(real, constant(unit))))
        eliminated[real] = build.multiply([constant(unit), added[-1].node])
    return Change(facts.conditions, eliminated=eliminated, added=added) if added else None


def units_of_reals(facts: Facts) -> dict[Node, Exact]:
    """The unit of each real whose usual size is not near 1."""
    grids = facts.problem.grids
    if not any(grid.is_real for grid in grids):
        return {}
    reals = [node for node in facts.nodes if node.op == "variable" and grids[node.value].is_real]
    powers = {
        real: math.floor(_within_bounds(order, grids[real.value]) + _HAIR)
        for real, order in zip(reals, _Sizes(facts).orders_of(reals))
    }
    return {real: power_of_ten(k) for real, k in powers.items() if 0 < abs(k) < _FARTHEST}


def _within_bounds(order: float, grid: Grid) -> float:
    low, high = grid.reach
    largest, smallest = max(-low, high), max(low, -high)
    order = min(order, math.log10(largest)) if largest > 0 else order
    return max(order, math.log10(smallest)) if smallest > 0 else order


class _Term(NamedTuple):
    weight: Number
    factors: Sequence[Node]


class _Sizes:
    """Gives each node an order, and the fit an equation for each term and each bound."""

    def __init__(self, facts: Facts) -> None:
        self._grids, self._fit = facts.problem.grids, OrderFit()
        self._orders: dict[Node, Order] = {}
        self._terms: dict[Node, list[_Term] | None] = {}
        objective = facts.problem.objective
        for root in [objective, *facts.conditions] if objective else facts.conditions:
            self._visit(root)

    def orders_of(self, reals: list[Node]) -> list[float]:
        return self._fit.solved([self._orders.get(real, _ONE) for real in reals])

    def _visit(self, root: Node) -> None:
        orders, pending = self._orders, [root]
        while pending:
            node = pending[-1]
            if waiting := [part for part in self._inputs(node) if part not in orders]:
                pending += waiting
            elif pending.pop() not in orders:
                orders[node] = self._order(node)

    def _inputs(self, node: Node) -> Sequence[Node]:
        if node not in self._terms:
            self._terms[node] = _terms_of(node)
        if (terms := self._terms[node]) is None:
            return () if type(node) is ValueTest else node.args
        return [factor for term in terms for factor in term.factors]

    def _order(self, node: Node) -> Order:
        op, fit = node.op, self._fit
        if (terms := self._terms[node]) is not None:
            return fit.common([self._of_term(term) for term in terms])
        if op == "variable":
            return self._of_variable(self._grids[node.value])
        if op == "look_up":
            return Order({}, mean_of_logarithms(*node.value.sizes))
        if op in (*COMPARISONS, "and", "or", "not") or OPERATORS[op].is_global:
            return _ONE
        args = [self._orders[arg] for arg in node.args]
        if op in ("abs", "min", "max", "modulo", "floor", "ceil", "round", "if", "element"):
            values = node.args[1:] if op in ("if", "element") else node.args
            return fit.common([self._orders[arg] for arg in values if not _is_zero(arg)])
        if op == "divide":
            return args[0].plus(args[1].times(-1))
        if (exponent := _exponent_of(node)) is not None:
            return args[0].times(exponent)
        if op not in ("log", "log2", "log10", "sign"):
            fit.equate(args[-1], _ONE, _HINT)  # the argument of such a function has no unit
        result = fit.unknown()
        fit.equate(result, _ONE, _HINT)
        return result

    def _of_term(self, term: _Term) -> Order:
        order = Order({}, _logarithm(term.weight))
        for factor in term.factors:
            order = order.plus(self._orders[factor])
        return order

    def _of_variable(self, grid: Grid) -> Order:
        if grid.is_bounded:
            ends = [abs(to_float(grid.value(index))) for index in (0, grid.size - 1)]
            has_zero = grid.value(0) <= 0 <= grid.value(grid.size - 1)
            step = to_float(Fraction(1, grid.denominator or 1) if grid.catalogue else grid.step)
            return Order({}, mean_of_logarithms(step if has_zero else min(ends), max(ends)))
        order = self._fit.unknown(is_real=grid.is_real)
        if not grid.is_real:
            self._fit.equate(order, Order({}, _logarithm(grid.step)))
        elif largest := max((abs(end) for end in grid.reach if abs(end) < _NO_BOUND), default=0):
            self._fit.equate(order, Order({}, math.log10(largest)), _BOUND)
        return order


def _terms_of(node: Node) -> list[_Term] | None:
    """The terms of a constant, a sum or a product. Those that are always 0 are left out."""
    if node.op == "constant":
        terms = [_Term(node.value, ())]
    elif node not in (form := linear(node)).weights:
        terms = [_Term(weight, [atom]) for atom, weight in form.weights.items()]
        terms.append(_Term(form.offset, ()))
    elif node.op == "polynomial":
        terms = list(_products_of(node))
    elif node.op == "multiply":
        terms = [_Term(1, node.args)]
    else:
        return None
    return [term for term in terms if term.weight and term.weight == term.weight]


def _products_of(polynomial: Node) -> Iterator[_Term]:
    weights, factors = polynomial.value
    for weight, own in zip(weights.floats.tolist(), factors.T.tolist()):
        yield _Term(weight, [polynomial.args[at] for at in own if at])


def _exponent_of(node: Node) -> float | None:
    if node.op == "power" and node.args[1].op == "constant":
        return to_float(node.args[1].value)
    return {"sqrt": 0.5, "whole_power": node.value}.get(node.op)


def _is_zero(node: Node) -> bool:
    return node.op == "constant" and node.value == 0


def _logarithm(number: Number) -> float:
    if isinstance(number, float):
        return min(math.log10(abs(number)), _FARTHEST)
    return math.log10(abs(number.numerator)) - math.log10(number.denominator)
