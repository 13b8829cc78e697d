"""A problem's cost and constraints as a flat graph."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from afm_cli.compiler.forms import MASK, Form
from afm_cli.compiler.graph import Graph
from afm_cli.compiler.lowering import Lowering
from afm_cli.compiler.squares import restate
from afm_cli.graph import build
from afm_cli.graph.nodes import TRUE, Node, constant, operands
from afm_cli.model.problem import Problem, Variable
from afm_cli.model.rows import Row, all_rows
from afm_cli.operators import opcodes
from afm_cli.operators.numbers import Exact, Number, enclosing, to_float
from afm_cli.operators.reals import apply
from afm_cli.operators.table import ALL_DIFFERENT, COMPARISONS, OPERATORS
from afm_cli.support.arrays import Floats, Points

LARGEST_INDEX = 2.0**62
_INFINITIES = (-math.inf, math.inf)
_MOST_RESTATED = 50
_DEEPEST = 12  # `and` and `or` inside each other, beyond which a condition tells no distance


class Flat(NamedTuple):
    graph: Graph
    origins: Floats  # a point's indices plus these are its values in the graph
    unit: Exact  # the true cost is the graph's times this, plus the offset
    offset: Exact
    restated: list[int]  # quadratics that squares.py has bounded on the one side that matters
    forms: dict[int, Form]  # see Builder
    # How much of the file's `tolerance` is in a row's sides, or in a distance of `and` and `or`.
    tolerant_rows: dict[int, float]
    tolerant_parts: dict[int, float]
    strict_rows: list[int]  # with a real, that have to stay above a side of 0
    declarations: tuple[Variable, ...]

    @property
    def has_reals(self) -> bool:
        return bool(self.graph.is_real.any())

    def values(self, point: Points) -> Floats:
        """The values of the graph's variables at these grid indices."""
        return point + self.origins

    def point(self, values: Floats) -> Points:
        """Past 2^53 a double cannot hold every index, so the origins are subtracted as integers."""
        values = values[: self.graph.variables]
        if self.has_reals:
            return values - self.origins
        return values.clip(-LARGEST_INDEX, LARGEST_INDEX).astype(int) - self.origins.astype(int)

    def true_cost(self, cost: float) -> Number:
        return Fraction(cost) * self.unit + self.offset if math.isfinite(cost) else cost

    def flat_cost(self, cost: Number) -> Fraction:
        return (Fraction(cost) - self.offset) / self.unit


def flatten(problem: Problem) -> Flat:
    objective, rows = problem.objective or constant(0), all_rows(problem.constraints)
    lowering = Lowering(problem.grids, [objective, *(row.expression for row in rows)])
    form = lowering.form(objective).times(-1 if problem.maximize else 1)
    if whole := lowering.whole_multiple(form):
        offset, (form, unit) = form.offset, whole
    else:
        offset, unit = 0, lowering.units.of_row(form)
        form = form.over(unit)
    builder = lowering.builder
    cost = builder.sum(form)
    quadratics, tolerant_rows, strict_rows = {cost: form}, {}, []
    for row in rows:
        if row.logical:
            _require_truth(lowering, row)
        elif (clashes := _as_clashes(lowering, row)) is not None:
            builder.require(clashes, -math.inf, 0)
        else:
            node, row_unit = _require_range(lowering, row, quadratics)
            if row.expression.has_real and problem.tolerance:
                tolerant_rows[node] = to_float(problem.tolerance) / row_unit
            elif row.expression.has_real and row.strict:
                strict_rows.append(node)
    restated = []
    for node, own in list(quadratics.items())[:_MOST_RESTATED]:
        lhs, rhs = builder.sides.get(node, (-math.inf, math.inf))
        sign = 1 if node == cost or rhs < math.inf else -1
        if restate(builder, node, own, sign) and (sign < 0 or lhs == -math.inf):
            restated.append(node)
    return Flat(
        builder.graph(cost),
        np.array(lowering.origins, dtype=float),
        unit,
        offset,
        restated,
        builder.forms,
        tolerant_rows,
        lowering.tolerant_parts if problem.tolerance else {},
        strict_rows,
        problem.variables,
    )


def _as_clashes(lowering: Lowering, row: Row) -> int | None:
    """x != y + 3 between whole numbers is an alldifferent of two."""
    if not (row.strict and row.expression.op == "abs" and 0 <= row.lhs < 1):
        return None
    builder = lowering.builder
    if pair := lowering.plain_difference(row.expression.args[0]):
        return builder.node(ALL_DIFFERENT, list(pair), True)
    form = lowering.form(row.expression.args[0])
    sides = {weight: key - 1 for key, weight in form.weights.items() if 0 < key <= MASK}
    if form.scale != 1 or form.terms != 2 or sides.keys() != {1, -1}:
        return None
    nodes = [builder.sum(Form.of_node(sides[1]).plus(form.offset)), sides[-1]]
    return (
        builder.node(ALL_DIFFERENT, nodes, True)
        if all(builder.is_whole[n] for n in nodes)
        else None
    )


def _require_range(lowering: Lowering, row: Row, quadratics: dict[int, Form]) -> tuple[int, Exact]:
    """Gives the row's node, and the unit that it is in."""
    form, builder = lowering.form(row.expression), lowering.builder
    low: Any = row.lhs
    high: Any = row.rhs
    if found := lowering.whole_multiple(form):
        offset, (form, unit) = form.offset, found
        if not isinstance(low, float):
            low = (low - offset) // unit + 1 if row.strict else -((offset - low) // unit)
        if not isinstance(high, float):
            high = (high - offset) // unit
    else:
        unit = lowering.units.of_row(form)
        form = form.over(unit)
        low, high = (
            end if end in _INFINITIES else apply("divide", [end, unit]) for end in (low, high)
        )
    node = builder.sum(form)
    if max(form.weights, default=0) > MASK:
        quadratics[node] = form
    builder.require(node, enclosing(low)[0], enclosing(high)[1])
    return node, unit


def _require_truth(lowering: Lowering, row: Row) -> None:
    condition, builder = row.expression, lowering.builder
    node = _distance(lowering, condition, _DEEPEST)
    if builder.is_partial[node] and not _is_global(condition):  # in a part that is skipped?
        builder.require(builder.sum(lowering.form(condition)), 1, math.inf)
    else:
        builder.require(node, -math.inf, 0)


def violation_of(lowering: Lowering, condition: Node) -> int:
    """A node that is above 0 or undefined just where the condition fails."""
    builder, node = lowering.builder, _distance(lowering, condition, _DEEPEST)
    if builder.is_partial[node] and condition.op in ("and", "or", "if"):
        return builder.sum(lowering.form(condition).times(-1).plus(1))
    return node


def _distance(lowering: Lowering, condition: Node, depth: int) -> int:
    """A node that is at most 0 just where the condition holds, and grows as it fails by more."""
    builder, args = lowering.builder, condition.args
    if _is_global(condition):
        return lowering.violation(condition)
    if condition.op in ("and", "or") and depth:
        parts = [_distance(lowering, part, depth - 1) for part in operands(condition, condition.op)]
        code = opcodes.MIN if condition.op == "or" else opcodes.MAX
        return builder.node(code, parts, all(builder.is_whole[part] for part in parts))
    if condition.op == "if" and depth and TRUE in args[1:]:
        test, then, otherwise = args
        sides = (test, otherwise) if then is TRUE else (build.opposite(build.truth(test)), then)
        return _distance(lowering, build.connect("or", *sides), depth - 1)
    if condition.op in COMPARISONS and args[1].denominator:
        form, limit = lowering.distance(condition), args[1].value
        node = builder.sum(lowering.excess(form, limit))
        if limit and args[0].has_real and builder.op[node] == opcodes.SUM:
            lowering.tolerant_parts[node] = to_float(limit / lowering.units.of_row(form))
        return node
    if condition.op == "not" and args[0].op == "at_most" and args[0].args[1].denominator:
        left, limit = args[0].args
        if lowering.whole_multiple(form := lowering.form(left)):
            return builder.sum(lowering.excess(form, limit.value).times(-1).plus(1))
    return builder.sum(lowering.form(condition).times(-1).plus(1))


def _is_global(node: Node) -> bool:
    return node.op in OPERATORS and OPERATORS[node.op].is_global
