"""SCIP, which reads .lp and .nl files itself and is given a problem file as expressions."""

import math
import operator
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import partial, reduce
from time import perf_counter
from typing import Any

from afm_cli.graph import build
from afm_cli.graph.nodes import Node, constant, postorder
from afm_cli.model.problem import Problem
from afm_cli.model.rows import all_rows
from afm_cli.operators.tables import Products, Table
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
        if grid.is_real:
            low, high = (end if math.isfinite(end) else None for end in grid.reach)
            variables.append(model.addVar(lb=low, ub=high))
        elif grid.catalogue:
            picks = [model.addVar(vtype="B") for _ in range(grid.size)]
            model.addCons(pyscipopt.quicksum(picks) == 1)
            variables.append(
                model.addVar(lb=float(grid.catalogue[0]), ub=float(grid.catalogue.floats[-1]))
            )
            model.addCons(
                variables[-1] == sum(float(v) * b for v, b in zip(grid.catalogue.floats, picks))
            )
        elif grid.denominator == grid.step == 1:
            ends = grid.value(0), grid.value(grid.size - 1)
            kind = "B" if ends == (0, 1) else "I"
            variables.append(model.addVar(vtype=kind, lb=ends[0], ub=ends[1]))
        else:
            index = model.addVar(vtype="I", lb=0, ub=grid.size - 1)
            variables.append(float(grid.value(0)) + float(grid.step) * index)
    objective, rows = problem.objective or constant(0), all_rows(problem.constraints)
    roots = [build.negate(objective) if problem.maximize else objective]
    cost, *expressions = _translate(model, roots + [row.expression for row in rows], variables)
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


def _translate(model: Any, roots: list[Node], variables: list[Any]) -> list[Any]:
    import pyscipopt

    rules: dict[str, Callable[..., Any]] = {
        "add": lambda *terms: pyscipopt.quicksum(terms),
        "multiply": lambda *factors: reduce(operator.mul, factors),
        "polynomial": _polynomial,
        "negate": operator.neg,
        "divide": operator.truediv,
        "whole_power": operator.pow,
        "power": _power,
        "look_up": partial(_look_up, model),
        "max": partial(_extreme, model, 1),
        "min": partial(_extreme, model, -1),
        "abs": abs,
        **{name: getattr(pyscipopt, name) for name in ("sqrt", "exp", "log", "sin", "cos")},
    }
    made: dict[Node, Any] = {}
    uses = Counter(arg for node in postorder(roots) for arg in node.args)
    for node in postorder(roots):
        if node.args:
            extra = [] if node.value is None else [node.value]
            made[node] = rules[node.op](*[made[arg] for arg in node.args], *extra)
            if uses[node] > 1 and node.op in ("add", "divide"):
                made[node] = _named(model, made[node])
        else:
            made[node] = variables[node.value] if node.op == "variable" else float(node.value)
    return [made[root] for root in roots]


def _power(base: Any, exponent: Any) -> Any:
    import pyscipopt

    if isinstance(exponent, float):
        return base**exponent
    return pyscipopt.exp(exponent * (math.log if isinstance(base, float) else pyscipopt.log)(base))


def _look_up(model: Any, index: Any, table: Table) -> Any:
    """A list at one index, through a binary for each entry."""
    import pyscipopt

    picks = [model.addVar(vtype="B") for _ in range(len(table))]
    model.addCons(pyscipopt.quicksum(picks) == 1)
    model.addCons(pyscipopt.quicksum(k * pick for k, pick in enumerate(picks)) == index)
    return _named(model, pyscipopt.quicksum(map(operator.mul, table.floats.tolist(), picks)))


def _extreme(model: Any, sign: int, *args: Any) -> Any:
    return reduce(lambda a, b: _named(model, (a + b + sign * abs(a - b)) / 2), args)


def _named(model: Any, expression: Any) -> Any:
    """A variable that equals the expression, so that its users do not multiply it out."""
    variable = model.addVar(lb=None)
    model.addCons(variable == expression)
    return variable


def _polynomial(*args: Any) -> Any:
    import pyscipopt

    products: Products = args[-1]
    terms = zip(products.weights.floats.tolist(), products.factors.T.tolist())
    return pyscipopt.quicksum(
        reduce(operator.mul, (args[j] for j in own if j), w) for w, own in terms
    )
