"""The price of each constraint: what the objective gains for each unit that it is loosened."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from afm_cli.checking.checker import Checker
from afm_cli.compiler.forms import Form
from afm_cli.compiler.graph import Graph
from afm_cli.compiler.links import links
from afm_cli.compiler.lowering import Lowering
from afm_cli.engines import assembly
from afm_cli.graph import build
from afm_cli.graph.exact import ExactEvaluator
from afm_cli.graph.nodes import Node, conjuncts, constant, variable
from afm_cli.graph.surroundings import Surroundings
from afm_cli.model.grid import plain
from afm_cli.model.problem import Problem, exact_values
from afm_cli.model.rows import Row, rows_of
from afm_cli.operators.numbers import Number, to_float
from afm_cli.operators.reals import Value
from afm_cli.operators.table import COMPARISONS
from afm_cli.presolve.facts import Facts
from afm_cli.presolve.passes.units import units_of_reals
from afm_cli.presolve.substitution import substituted
from afm_cli.search.core.result import ConstraintValue, Result
from afm_cli.sensitivity import tangent
from afm_cli.sensitivity.neighbours import blocking
from afm_cli.sensitivity.tangent import NEAR, TangentProgram
from afm_cli.support.arrays import Floats

_DIGITS = 9
_TOLERANCES = 10  # a row with less slack than so many binds


def with_prices(result: Result, problem: Problem) -> Result:
    """The result, which has a solution, with the slack and the price of each constraint."""
    values = exact_values(result.solution or {})
    slacks, prices = Checker(problem).explain(values)[1], prices_at(problem, values)
    point = Surroundings(ExactEvaluator([each.condition for each in problem.constraints])(values))
    blockers, constraints = blocking(problem, values), []
    for (name, condition), (_, _, slack), price in zip(problem.constraints, slacks, prices):
        shown = _shown(slack, condition, point)
        binds = bool(price) or shown == 0 or condition in blockers
        constraints.append(ConstraintValue(name, shown, price, binds))
    return replace(result, constraints=tuple(constraints))


def _shown(slack: Number | None, condition: Node, point: Surroundings) -> float | None:
    """What a solver leaves of a row with reals that binds is no slack."""
    if slack is None:
        return None
    gaps = (node.args[0] for node in conjuncts(condition) if node.op in COMPARISONS)
    is_tight = any(
        gap.has_real and abs(point.value(gap)) <= NEAR * point.size_of_terms(gap) for gap in gaps
    )
    return 0 if is_tight else max(plain(slack), 0)


@np.errstate(all="ignore")
def prices_at(problem: Problem, values: Sequence[Number]) -> list[float | None]:
    """Each constraint's shadow price, with the discrete values held.

    None where no real can move.
    """
    if problem.functions or not any(grid.is_real for grid in problem.grids):
        return [None] * len(problem.constraints)
    conditions = [constraint.condition for constraint in problem.constraints]
    known = ExactEvaluator(conditions)(values)
    rows = [list(_rows_in_force(condition, known)) for condition in conditions]
    graph, point, cost_unit, scaled = _flat_at(problem, values, rows)

    enclosure = assembly.enclosure(graph)
    state = assembly.new_state(graph, links(graph, *enclosure), enclosure)
    state.load(point)
    value = np.array(state.value)[: graph.nodes]
    moves = graph.above(np.pad(graph.is_real, (0, graph.nodes + 1 - graph.variables)))[:-1]

    size = np.bincount(graph.owner, np.abs(graph.weight * value[graph.arg]), graph.nodes)
    tolerance = to_float(problem.tolerance or 0)
    held: list[tangent.Row] = []
    units: list[dict[int, float]] = []  # of each constraint's rows that are held, by their numbers
    for own in scaled:
        units.append({})
        for row in own:
            room = _TOLERANCES * tolerance / row.unit + NEAR * np.nan_to_num(size[row.node])
            limits = _limits_of_a_step(row, value[row.node], room)
            if moves[row.node] and 0 in limits:
                units[-1][len(held)] = row.unit
                held.append(({row.node: 1.0}, *limits))
    program = TangentProgram(graph, value, moves, held)
    return [
        _price(program, own_units, cost_unit) if any(moves[row.node] for row in own) else None
        for own, own_units in zip(scaled, units)
    ]


class _ScaledRow(NamedTuple):
    node: int
    lhs: float
    rhs: float
    unit: float


def _flat_at(
    problem: Problem, values: Sequence[Number], rows: list[list[Row]]
) -> tuple[Graph, Floats, float, list[list[_ScaledRow]]]:
    """The flat graph of these rows, the point in it, the cost's unit, and each row's place."""
    grids, values, stand_ins = list(problem.grids), list(values), {}
    for real, unit in units_of_reals(Facts(problem)).items():
        at = real.value
        grids[at], values[at] = grids[at].in_unit(unit), Fraction(values[at]) / unit
        stand_ins[real] = build.multiply([constant(unit), variable(at, 0)])
    roots = [problem.objective or constant(0), *(row.expression for own in rows for row in own)]
    objective, *expressions = substituted(roots, stand_ins)
    lowering, in_turn = Lowering(grids, [objective, *expressions]), iter(expressions)

    def node_and_unit(form: Form) -> tuple[int, float]:
        unit = lowering.units.of_row(form)
        return lowering.builder.sum(form.over(unit)), to_float(unit)

    def scaled(row: Row) -> _ScaledRow:
        node, unit = node_and_unit(lowering.form(next(in_turn)))
        lhs, rhs = to_float(row.lhs) / unit, to_float(row.rhs) / unit
        lowering.builder.require(node, lhs, rhs)
        return _ScaledRow(node, lhs, rhs, unit)

    cost, cost_unit = node_and_unit(lowering.form(objective).times(-1 if problem.maximize else 1))
    scaled_rows = [list(map(scaled, own)) for own in rows]
    indices = [grid.nearest(value) for grid, value in zip(grids, values)]
    point = np.add(indices, lowering.origins, dtype=float)
    return lowering.builder.graph(cost), point, cost_unit, scaled_rows


def _price(program: TangentProgram, units: dict[int, float], cost_unit: float) -> float | None:
    """The shadow price of one constraint.

    Each row gives way by the same amount, which is a whole unit of the finest.
    """
    amount = min(units.values(), default=1)
    gain = program.gain_from_loosening({row: amount / unit for row, unit in units.items()})
    return gain and float(f"{round(gain, _DIGITS) * cost_unit / amount:.{_DIGITS}g}")


def _limits_of_a_step(row: _ScaledRow, value: float, room: float) -> tuple[float, float]:
    is_at_lhs, is_at_rhs = value - row.lhs <= room, row.rhs - value <= room
    return 0 if is_at_lhs else -math.inf, 0 if is_at_rhs else math.inf


def _rows_in_force(condition: Node, known: Mapping[Node, Value]) -> Iterator[Row]:
    """The rows that make a condition hold. Of an `or`, those of its first part that does."""
    pending = [condition]
    while pending:
        for row in rows_of(pending.pop()):
            node = row.expression
            if row.logical and node.op == "or":
                pending.append(node.args[0 if known[node.args[0]] else 1])
            elif row.logical and node.op == "if":
                test, then, otherwise = node.args
                holds = build.truth(test)
                pending += [holds, then] if known[test] else [build.opposite(holds), otherwise]
            else:
                yield row
