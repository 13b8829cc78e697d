"""Scores batches of points for a problem that calls Python functions, one point at a time."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from afm_cli.calls.ledger import Ledger
from afm_cli.calls.oracle import Oracle
from afm_cli.calls.problems import with_calls_as_variables
from afm_cli.engines.evaluation.axes import Axes
from afm_cli.engines.evaluation.evaluator import Evaluator
from afm_cli.model.problem import Problem
from afm_cli.support.arrays import Floats, Ints

_RECENT = 10_000  # points


class CallingEvaluator(Evaluator):
    """Scores batches of points that need calls, for the paper's methods.

    In place of rows it gives just the cost and the violation.
    """

    is_dear = True

    def __init__(self, problem: Problem, ledger: Ledger, after_each: Callable[[], None]) -> None:
        super().__init__(with_calls_as_variables(problem))
        self.axes = Axes(problem.grids)
        self._problem, self._oracle, self._after_each = problem, Oracle(problem, ledger), after_each
        self._score = lru_cache(_RECENT)(self._score_anew)  # a walk polls most points twice
        self.best: tuple[float, Ints | None] = math.inf, None  # the solution of least cost so far

    def rows_after_moves(self, points: Ints, axes: Ints, targets: Ints) -> Floats:
        """Scores the points that these moves lead to. Raises CallsEnded."""
        moved = np.tile(points, len(axes))
        moved[axes.repeat(points.shape[1]), np.arange(targets.size)] = targets.ravel()
        return np.array([self._score(tuple(point)) for point in moved.T.tolist()]).T

    def totals(self, rows: Floats) -> tuple[Floats, Floats]:
        return rows[0], rows[1]

    def _score_anew(self, point: tuple[int, ...]) -> tuple[float, float]:
        answer = self._oracle.ask(self._problem.values(point))
        cost = math.inf if answer.violation else answer.cost
        if cost < self.best[0]:
            self.best = cost, np.array(point)
        self._after_each()
        return cost, answer.violation
