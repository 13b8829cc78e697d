"""SCIP, which reads .lp and .nl files itself and is given a problem file as expressions."""

import math
import operator
from collections.abc import Callable
from contextlib import suppress
from functools import reduce
from time import perf_counter
from typing import Any

from afm_cli.graph import build
from afm_cli.graph.nodes import Node, constant, postorder
from afm_cli.model.problem import Problem
from afm_cli.model.rows import all_rows
from afm_cli.operators.tables import Products
from benchmarks.instances import Attempt, Instance


def scip(problem: Problem, instance: Instance, limit: float, seed: int, prove: bool) -> Attempt:
    """With `prove` it goes on after the best-known value, and still reports when it met it."""
    import pyscipopt

    model, sign, reached = pyscipopt.Model(), 1, []
    model.hideOutput()
    try:
        if instance.path.suffix == ".yaml":
            _build(model, problem)
            sign = -1 if problem.maximize else 1
        else:
            model.readProblem(str(instance.path))
    except (KeyError, NotImplementedError, TypeError):  # an operator that SCIP lacks
        return Attempt(None)

    def best() -> float | None:
        return sign * model.getSolObjVal(model.getBestSol()) if model.getNSols() else None

    def on_solution(*_: Any) -> None:
        if instance.shortfall(best(), problem.maximize) <= instance.margin:
            reached.append(perf_counter() - began)
            if not prove and model.getStage() == pyscipopt.SCIP_STAGE.SOLVING:
                model.interruptSolve()

    model.attachEventHandlerCallback(on_solution, [pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND])
    model.setParams({"limits/time": limit, "randomization/randomseedshift": seed})
    began = perf_counter()
    with suppress(Exception):  # what SCIP raises when its LP solver gives up
        model.optimize()
    on_solution()  # presolving reports no event
    seconds = reached[0] if reached and reached[0] <= limit else None
    return Attempt(seconds, best(), bool(reached) and model.getStatus() == "optimal")


def _build(model: Any, problem: Problem) -> None:
    import pyscipopt

    variables = []
    for grid in problem.grids:
        if grid.catalogue:
            picks = [model.addVar(vtype="B") for _ in range(grid.size)]
            model.addCons(pyscipopt.quicksum(picks) == 1)
            variables.append(
                model.addVar(lb=float(grid.catalogue[0]), ub=float(grid.catalogue.floats[-1]))
            )
            model.addCons(
                variables[-1] == sum(float(v) * b for v, b in zip(grid.catalogue.floats, picks))
            )
        elif grid.denominator == grid.step == 1:
            low, high = grid.value(0), grid.value(grid.size - 1)
            variables.append(
                model.addVar(vtype="B" if (low, high) == (0, 1) else "I", lb=low, ub=high)
            )
        else:
            index = model.addVar(vtype="I", lb=0, ub=grid.size - 1)
            variables.append(float(grid.value(0)) + float(grid.step) * index)
    objective, rows = problem.objective or constant(0), all_rows(problem.constraints)
    roots = [build.negate(objective) if problem.maximize else objective]
    cost, *expressions = _translate(roots + [row.expression for row in rows], variables)
    for expression, row in zip(expressions, rows):
        # A row is a difference of two sides. SCIP applies its own tolerance.
        if row.rhs < math.inf:
            model.addCons(expression <= 0)
        if row.lhs > -math.inf:
            model.addCons(expression >= (2 * float(row.lhs) if row.strict else 0))
    if not isinstance(cost, pyscipopt.Expr) or cost.degree() > 1:
        bound = model.addVar(lb=None)
        model.addCons(cost <= bound)
        cost = bound
    model.setObjective(cost)


def _translate(roots: list[Node], variables: list[Any]) -> list[Any]:
    import pyscipopt

    rules: dict[str, Callable[..., Any]] = {
        "add": lambda *terms: pyscipopt.quicksum(terms),
        "multiply": lambda *factors: reduce(operator.mul, factors),
        "polynomial": _polynomial,
        "negate": operator.neg,
        "divide": operator.truediv,
        "whole_power": operator.pow,
        "power": operator.pow,
        "abs": abs,
        **{name: getattr(pyscipopt, name) for name in ("sqrt", "exp", "log", "sin", "cos")},
    }
    made: dict[Node, Any] = {}
    for node in postorder(roots):
        if node.args:
            extra = [] if node.value is None else [node.value]
            made[node] = rules[node.op](*[made[arg] for arg in node.args], *extra)
        else:
            made[node] = variables[node.value] if node.op == "variable" else float(node.value)
    return [made[root] for root in roots]


def _polynomial(*args: Any) -> Any:
    import pyscipopt

    products: Products = args[-1]
    terms = zip(products.weights.floats.tolist(), products.factors.T.tolist())
    return pyscipopt.quicksum(
        reduce(operator.mul, (args[j] for j in own if j), w) for w, own in terms
    )
