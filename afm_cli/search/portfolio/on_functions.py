"""The default method on Python functions. The portfolio serves only its plain constraints."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from afm_cli.calls.problems import plain_part
from afm_cli.checking.checker import Checker
from afm_cli.model.problem import Problem
from afm_cli.presolve.presolved import Presolved
from afm_cli.search.black_box.kit import CallKit
from afm_cli.search.black_box.search import search
from afm_cli.search.chance.sampling import new_seed
from afm_cli.search.core.budget import Stop
from afm_cli.search.core.options import Options
from afm_cli.search.core.report import Report
from afm_cli.search.core.result import Observer, Solved
from afm_cli.search.core.run import Run
from afm_cli.search.core.space import Space
from afm_cli.search.portfolio.parameters import Parameters
from afm_cli.support.arrays import Floats

Solver = Callable[[Problem, Options, Observer, Parameters], Solved]


def plain_space(plain: Problem, seed: int) -> Space:
    """The compiled model of the constraints that call nothing."""
    silent = Report(plain, Observer())
    return Space(Run(Checker(plain), Presolved(plain), Options(seed=seed), -math.inf, silent))


class BlackBoxSearch:
    def __init__(self, problem: Problem, run: Run, parameters: Parameters, solver: Solver) -> None:
        """`solver` is for problems that call nothing."""
        self._run, self._parameters, self._solver = run, parameters, solver
        self._plain = plain_part(problem)
        self._space = space = plain_space(self._plain, run.options.seed)
        self._kit = CallKit(problem, run, space, parameters.black_box, run.budget.most_work)
        if space.flat.has_reals:
            run.ranking.differ_in(np.flatnonzero(~space.graph.is_real))

    def __call__(self) -> str:
        if self._space.is_empty:
            self._run.bound = math.inf
            return "proved"
        try:
            return search(self._kit, self._walk, self._parameters.black_box)
        except Stop as stop:
            if str(stop) != "interrupted":
                with suppress(Stop):
                    self._kit.visits.finish()
                self._kit.visits.recall_the_log()
            raise

    def _walk(self, start: Floats) -> Floats:
        run, values = self._run, self._plain.values(start.tolist())
        options = Options(seed=new_seed(self._kit.rng), time_limit=run.options.time_limit)
        problem = replace(self._plain, start=dict(enumerate(values)))
        found = self._solver(problem, options, _Ticking(run), self._parameters)
        point = np.array(found.best, dtype=float) + 0.0
        if found.result.solution is not None:
            return point
        self._kit.visits.answer(point)  # as the nearest miss
        if found.result.status == "infeasible":
            run.bound = math.inf
        raise Stop(found.result.stop_reason)


class _Ticking(Observer):
    """The outer run's limits and its observer end the inner one."""

    def __init__(self, run: Run) -> None:
        self._run = run

    def wants_stop(self) -> bool:
        self._run.budget.tick()
        return False
