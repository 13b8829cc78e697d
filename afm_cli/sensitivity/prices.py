"""The price of each constraint: what the objective gains for each unit that it is loosened."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from afm_cli import engines
from afm_cli.compiler.links import links
from afm_cli.compiler.lowering import Lowering
from afm_cli.compiler.rows import Row, rows_of
from afm_cli.evaluation.checker import checker_admitting
from afm_cli.expressions import build
from afm_cli.expressions.exact import ExactEvaluator
from afm_cli.expressions.graph import Node, constant
from afm_cli.model.grid import plain
from afm_cli.model.problem import Problem, exact_values
from afm_cli.operators.numbers import Number, to_float
from afm_cli.operators.reals import Value
from afm_cli.search.result import ConstraintValue, Result
from afm_cli.sensitivity import tangent
from afm_cli.sensitivity.tangent import NEAR, TangentProgram

_DIGITS = 9
_TOLERANCES = 10  # a row with less slack than so many binds


def with_prices(result: Result, problem: Problem) -> Result:
    """The result, which has a solution, with the slack and the price of each constraint."""
    values = exact_values(result.solution or {})
    checker, _ = checker_admitting(problem, values)
    slacks, prices = checker.explain(values)[1], prices_at(checker.problem, values)
    constraints = (
        ConstraintValue(name, None if slack is None else max(plain(slack), 0), price)
        for (name, _, slack), price in zip(slacks, prices)
    )
    return replace(result, constraints=tuple(constraints))


@np.errstate(all="ignore")
def prices_at(problem: Problem, values: Sequence[Number]) -> list[float | None]:
    """By constraint, with the discrete values held. None where no real can move."""
    if problem.functions or not any(grid.is_real for grid in problem.grids):
        return [None] * len(problem.constraints)
    conditions = [constraint.condition for constraint in problem.constraints]
    known = ExactEvaluator(conditions)(values)
    rows = [list(_rows_in_force(condition, known)) for condition in conditions]
    objective = problem.objective or constant(0)
    lowering = Lowering(problem.grids, [objective, *(r.expression for own in rows for r in own)])
    builder = lowering.builder
    cost = builder.sum(lowering.form(objective).times(-1 if problem.maximize else 1))
    nodes = [[builder.sum(lowering.form(row.expression)) for row in own] for own in rows]
    for own_rows, own_nodes in zip(rows, nodes):
        for row, node in zip(own_rows, own_nodes):
            builder.require(node, to_float(row.lhs), to_float(row.rhs))
    graph = builder.graph(cost)

    enclosure = engines.enclosure(graph)
    state = engines.new_state(graph, links(graph, *enclosure), enclosure)
    point = [grid.nearest(value) for grid, value in zip(problem.grids, values)]
    state.load(np.add(point, lowering.origins, dtype=float))
    value = np.array(state.value)[: graph.nodes]
    moves = graph.above(np.pad(graph.is_real, (0, graph.nodes + 1 - graph.variables)))[:-1]

    size = np.bincount(graph.owner, np.abs(graph.weight * value[graph.arg]), graph.nodes)
    room = _TOLERANCES * to_float(problem.tolerance) + NEAR * np.nan_to_num(size)
    held: list[tangent.Row] = []
    numbers = []
    for own_rows, own_nodes in zip(rows, nodes):
        first = len(held)
        for row, node in zip(own_rows, own_nodes):
            limits = _limits_of_a_step(row, value[node], room[node])
            held += [({node: 1.0}, *limits)] * bool(moves[node] and 0 in limits)
        numbers.append(list(range(first, len(held))))
    program = TangentProgram(graph, value, moves, held)
    gains = (
        program.gain_from_loosening(own) if moves[own_nodes].any() else None
        for own, own_nodes in zip(numbers, nodes)
    )
    return [gain and float(f"{round(gain, _DIGITS):.{_DIGITS}g}") for gain in gains]


def _limits_of_a_step(row: Row, value: float, room: float) -> tuple[float, float]:
    is_at_lhs, is_at_rhs = value - to_float(row.lhs) <= room, to_float(row.rhs) - value <= room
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
