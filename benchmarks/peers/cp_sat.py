"""CP-SAT on job shops and puzzles, with its own idioms: all-different and no-overlap."""

from typing import Any

import numpy as np

from afm_cli.compiler.flatten import flatten
from afm_cli.compiler.graph import Graph
from afm_cli.model.problem import Problem
from afm_cli.operators import opcodes
from afm_cli.operators.table import ALL_DIFFERENT
from benchmarks.instances import Attempt, Instance

_LARGE = 10**9


def cp_sat(
    problem: Problem, instance: Instance, limit: float, seed: int, workers: int
) -> Attempt | None:
    from ortools.sat.python import cp_model

    flat, sign = flatten(problem), -1 if problem.maximize else 1
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    try:
        _build(model, flat.graph)
    except NotImplementedError:
        return None

    class Watcher(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
        attempt = Attempt(None)

        def on_solution_callback(self) -> None:
            objective = sign * float(flat.true_cost(self.objective_value))
            is_reached = instance.shortfall(objective, problem.maximize) <= instance.margin
            self.attempt = Attempt(self.wall_time if is_reached else None, objective)
            if is_reached:
                self.stop_search()

    solver.parameters.max_time_in_seconds = limit
    solver.parameters.num_workers, solver.parameters.random_seed = workers, seed
    solver.solve(model, watcher := Watcher())
    return watcher.attempt


def _build(model: Any, graph: Graph) -> None:
    if not graph.is_whole.all() or (graph.partner >= 0).any():
        raise NotImplementedError
    made: list[Any] = []
    clashes: dict[tuple[int, int], set[tuple[int, int]]] = {}  # tasks, as variable and duration
    for node, op in enumerate(graph.op.tolist()):
        terms = slice(graph.first[node], graph.first[node + 1])
        args = [made[arg] for arg in graph.arg[terms]]
        value: Any = int(graph.constant[node])
        if op == opcodes.VARIABLE:
            value = model.new_int_var(int(graph.lower[node]), int(graph.upper[node]), "")
        elif op == opcodes.SUM:
            value += sum(int(weight) * arg for weight, arg in zip(graph.weight[terms], args))
        elif op == opcodes.MAX:
            model.add_max_equality(value := model.new_int_var(-_LARGE, _LARGE, ""), args)
        elif op == ALL_DIFFERENT and graph.rhs[node] == 0:
            model.add_all_different([_as_variable(model, arg) for arg in args])
        elif op == opcodes.MIN and graph.rhs[node] == 0 and len(args) == 2:
            a, b = (_task(graph, side) for side in graph.arg[terms])
            clashes.setdefault(a, {a}).add(b)
            clashes.setdefault(b, {b}).add(a)
        elif op != opcodes.CONSTANT:
            raise NotImplementedError
        made.append(value)
    for node in np.flatnonzero(graph.is_row & graph.has_op(*opcodes.LINEAR)).tolist():
        ends = np.clip([graph.lhs[node], graph.rhs[node]], -_LARGE, _LARGE)
        model.add_linear_constraint(made[node], *map(int, ends))
    for machine in sorted({tuple(sorted(tasks)) for tasks in clashes.values()}):
        if any(clashes[task] != set(machine) for task in machine):
            raise NotImplementedError
        model.add_no_overlap(
            [model.new_fixed_size_interval_var(made[j], p, "") for j, p in machine]
        )
    model.minimize(made[graph.cost])


def _as_variable(model: Any, expression: Any) -> Any:
    if hasattr(expression, "index"):
        return expression
    model.add((own := model.new_int_var(-_LARGE, _LARGE, "")) == expression)
    return own


def _task(graph: Graph, side: int) -> tuple[int, int]:
    """Of start + duration - other start <= 0."""
    terms = slice(graph.first[side], graph.first[side + 1])
    if sorted(graph.weight[terms]) != [-1, 1]:
        raise NotImplementedError
    return int(graph.arg[terms][graph.weight[terms].argmax()]), int(graph.constant[side])
