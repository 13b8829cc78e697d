"""The tolerant reading of a problem, kept ready in case no point as written can be printed."""

import math
from functools import cached_property

from afm_cli.evaluation.checker import Checker
from afm_cli.model.problem import Problem
from afm_cli.operators.numbers import Number
from afm_cli.presolve.presolved import Indices

# After the first point that needs the tolerance, one as written is awaited for so much more work,
_PATIENCE = 500_000
_PATIENCE_FACTOR = 2  # and for this many times the work before it


class Fallback:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.point: Indices | None = None  # the best that passes this reading
        self._cost: Number = math.inf
        self._due = math.inf

    @cached_property
    def checker(self) -> Checker:
        return Checker(self._problem)

    def consider(self, point: Indices, work: float) -> None:
        cost = self.checker.check(point).cost
        if cost is not None and cost < self._cost:
            self.point, self._cost = point, cost
            self._due = min(self._due, work + _PATIENCE + _PATIENCE_FACTOR * work)

    def is_due(self, work: float) -> bool:
        return work > self._due
