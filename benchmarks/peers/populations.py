"""SciPy and pymoo. They score whole populations with afm's own batch evaluator, so that only the
search differs."""

import warnings
from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np

from afm_cli.engines.evaluation.evaluator import Evaluator
from afm_cli.model.problem import Problem
from afm_cli.support.arrays import Floats
from benchmarks.instances import Attempt, Instance

_FARTHEST = 1e9  # stands for a bound that a real lacks


class _Done(Exception):
    pass


class _Scorer:
    """Scores populations, and ends the search at the goal or the time limit."""

    def __init__(self, problem: Problem, instance: Instance, limit: float) -> None:
        self._evaluator = Evaluator(problem)
        self.constrained = len(self._evaluator.lhs) > 0
        self.is_whole = np.array([not grid.is_real for grid in problem.grids])
        ends = [grid.reach if grid.is_real else (0, grid.size - 1) for grid in problem.grids]
        self.low, self.top = np.array(ends, dtype=float).clip(-_FARTHEST, _FARTHEST).T
        self._sign, self._least = -1 if problem.maximize else 1, np.inf
        self._goal = self._sign * instance.best + instance.margin
        self._limit = limit
        self._began = 0.0
        self._reached: float | None = None

    def on_the_grids(self, rows: Floats) -> Floats:
        return np.asarray(np.where(self.is_whole, np.rint(rows), rows).clip(self.low, self.top))

    def __call__(self, columns: Floats) -> tuple[Floats, Floats]:
        points = self.on_the_grids(columns.reshape(len(self.top), -1).T).T
        if not points.size:
            return np.empty(0), np.empty(0)
        cost, violation = self._evaluator.score(
            points.astype(int) if self.is_whole.all() else points
        )
        seconds = perf_counter() - self._began
        self._least = cost[violation == 0].min(initial=self._least)
        if seconds <= self._limit and self._least <= self._goal:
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
            return Attempt(self._reached, self._sign * self._least)


def scipy_de(problem: Problem, instance: Instance, limit: float, seed: int) -> Attempt:
    from scipy.optimize import NonlinearConstraint, differential_evolution

    score = _Scorer(problem, instance, limit)

    def violation(x: Floats) -> Floats:
        return score(x)[1][None] if x.ndim > 1 else score(x)[1]

    def search(seed: int) -> None:
        differential_evolution(
            lambda x: score(x)[0],
            list(zip(score.low, score.top)),
            constraints=[NonlinearConstraint(violation, -np.inf, 0)] * score.constrained,
            integrality=score.is_whole,
            vectorized=True,
            updating="deferred",
            polish=False,
            tol=0,  # the default gives up on a population within 1% of its mean
            rng=seed,
        )

    return score.restart_until_done(search, seed)


def pymoo_ga(problem: Problem, instance: Instance, limit: float, seed: int) -> Attempt:
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem as Model
    from pymoo.core.repair import Repair
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.optimize import minimize
    from pymoo.problems.single import Sphere

    score = _Scorer(problem, instance, limit)

    class Scored(Model):  # type: ignore[misc]
        def _evaluate(self, x: Floats, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"], violation = score(x.T.astype(float))
            if score.constrained:
                out["G"] = violation

    class Rounding(Repair):  # type: ignore[misc]
        def _do(self, own: Any, x: Floats, **_: Any) -> Floats:
            return score.on_the_grids(x) if isinstance(own, Scored) else x

    rows = int(score.constrained)
    model = Scored(n_var=len(score.top), n_ieq_constr=rows, xl=score.low, xu=score.top)

    def search(seed: int, model: Any = model, generations: int = 300) -> None:
        spread = {"prob": 1.0, "eta": 3.0}
        method = GA(crossover=SBX(**spread), mutation=PM(**spread), repair=Rounding())
        minimize(model, method, ("n_gen", generations), seed=seed, copy_algorithm=False)

    search(0, Sphere(), generations=2)  # pymoo imports more on first use, which is not search
    return score.restart_until_done(search, seed)
