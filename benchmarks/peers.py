"""The other solvers. Each returns its seconds to reach the best-known value, or None.

Building a model is not timed. SciPy and pymoo score whole populations with afm's own compiled
evaluator, so that only the search differs.
"""

import math
import operator
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import reduce
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from afm_cli.arrays import Floats
from afm_cli.evaluation.compiled import Compiled
from afm_cli.expressions.graph import Node, postorder
from afm_cli.model.problem import Problem
from afm_cli.search.options import margin


class Attempt(NamedTuple):
    seconds: float | None
    proved: bool = False


class _Done(Exception):
    pass


class _Scorer:
    """Scores populations, and ends the search at the goal or the time limit."""

    def __init__(self, problem: Problem, best: float, limit: float) -> None:
        compiled = Compiled(problem)
        self.top, self.constrained = compiled.axes.top, bool(compiled.rows)
        self._evaluator = compiled.evaluator
        self._goal = (-best if problem.maximize else best) + margin(best)
        self._limit = limit
        self._began = 0.0
        self._reached: float | None = None

    def __call__(self, columns: Floats) -> tuple[Floats, Floats]:
        points = np.rint(columns).astype(int).reshape(len(self.top), -1)
        if not points.size:
            return np.empty(0), np.empty(0)
        cost, violation = self._evaluator.score(points.clip(0, self.top[:, None]))
        seconds = perf_counter() - self._began
        if seconds <= self._limit and ((violation == 0) & (cost <= self._goal)).any():
            self._reached = seconds
        if self._reached or seconds > self._limit:
            raise _Done
        return np.minimum(cost, 1e100), np.minimum(violation, 1e100)

    def restart_until_done(self, search: Callable[[int], Any], seed: int) -> Attempt:
        rng, self._began = np.random.default_rng(seed), perf_counter()
        try:
            with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
                while True:
                    search(int(rng.integers(2**31)))
        except _Done:
            return Attempt(self._reached)


def scipy_de(problem: Problem, best: float, limit: float, seed: int, prove: bool) -> Attempt:
    from scipy.optimize import NonlinearConstraint, differential_evolution

    score = _Scorer(problem, best, limit)

    def violation(x: Floats) -> Floats:
        return score(x)[1][None] if x.ndim > 1 else score(x)[1]

    def search(seed: int) -> None:
        differential_evolution(
            lambda x: score(x)[0],
            [(0, top) for top in score.top],
            constraints=[NonlinearConstraint(violation, -np.inf, 0)] * score.constrained,
            integrality=[True] * len(score.top),
            vectorized=True,
            updating="deferred",
            polish=False,
            tol=0,  # the default gives up on a population within 1% of its mean
            rng=seed,
        )

    return score.restart_until_done(search, seed)


def pymoo_ga(problem: Problem, best: float, limit: float, seed: int, prove: bool) -> Attempt:
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem as Model
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.repair.rounding import RoundingRepair
    from pymoo.operators.sampling.rnd import IntegerRandomSampling
    from pymoo.optimize import minimize
    from pymoo.problems.single import Sphere

    score = _Scorer(problem, best, limit)

    class Scored(Model):  # type: ignore[misc]
        def _evaluate(self, x: Floats, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"], violation = score(x.T.astype(float))
            if score.constrained:
                out["G"] = violation

    model = Scored(
        n_var=len(score.top), n_ieq_constr=int(score.constrained), xl=0, xu=score.top, vtype=int
    )

    def search(seed: int, model: Any = model, generations: int = 300) -> None:
        rounded = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
        method = GA(
            sampling=IntegerRandomSampling(), crossover=SBX(**rounded), mutation=PM(**rounded)
        )
        minimize(model, method, ("n_gen", generations), seed=seed, copy_algorithm=False)

    search(0, Sphere(), generations=2)  # pymoo imports more on first use, which is not search
    return score.restart_until_done(search, seed)


def scip(problem: Problem, best: float, limit: float, seed: int, prove: bool) -> Attempt:
    """With `prove` it goes on after the best-known value, and still reports when it met it."""
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    try:
        _build(model, problem)
    except (KeyError, NotImplementedError, TypeError):  # an operator that SCIP lacks
        return Attempt(None)
    goal, reached = (-best if problem.maximize else best) + margin(best), []

    def on_solution(model: Any, _: Any) -> None:
        if model.getSolObjVal(model.getBestSol()) <= goal:
            reached.append(perf_counter() - began)
            if not prove:
                model.interruptSolve()

    model.attachEventHandlerCallback(on_solution, [pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND])
    model.setParams({"limits/time": limit, "randomization/randomseedshift": seed})
    began = perf_counter()
    with suppress(Exception):  # what SCIP raises when its LP solver gives up
        model.optimize()
    if model.getNSols() and model.getObjVal() <= goal:  # presolving reports no event
        reached.append(perf_counter() - began)
    in_time = reached and reached[0] <= limit
    return Attempt(
        reached[0] if in_time else None, bool(reached) and model.getStatus() == "optimal"
    )


def _build(model: Any, problem: Problem) -> None:
    import pyscipopt

    variables = []
    for grid in problem.grids:
        if grid.catalogue:
            picks = [model.addVar(vtype="B") for _ in grid.catalogue]
            model.addCons(pyscipopt.quicksum(picks) == 1)
            variables.append(
                model.addVar(lb=float(grid.catalogue[0]), ub=float(grid.catalogue[-1]))
            )
            model.addCons(variables[-1] == sum(float(v) * b for v, b in zip(grid.catalogue, picks)))
        elif grid.denominator == grid.step == 1:
            low, high = grid.value(0), grid.value(grid.size - 1)
            variables.append(
                model.addVar(vtype="B" if (low, high) == (0, 1) else "I", lb=low, ub=high)
            )
        else:
            index = model.addVar(vtype="I", lb=0, ub=grid.size - 1)
            variables.append(float(grid.value(0)) + float(grid.step) * index)
    compiled = Compiled(problem)
    cost, *rows = _translate(compiled.roots, variables)
    for expression, row in zip(rows, compiled.rows):
        # A row is a difference of two sides. SCIP applies its own tolerance.
        if row.high < math.inf:
            model.addCons(expression <= 0)
        if row.low > -math.inf:
            model.addCons(expression >= (2 * float(row.low) if row.strict else 0))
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
