"""The loose reading of a problem, kept ready in case it has no point as written."""

import math
from functools import cached_property

from afm_cli.checking.checker import Checker
from afm_cli.model.problem import Problem
from afm_cli.presolve.presolved import Indices
from afm_cli.support.late import import_late

# After the first point that needs it, one as written is awaited for so much more work,
_PATIENCE = 500_000
_PATIENCE_FACTOR = 2  # and for this many times the work before it


class Fallback:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.point: Indices | None = None  # the first that passes only the loose reading
        self._due = math.inf

    @cached_property
    def checker(self) -> Checker | None:
        """The exact check of the loose reading. None if that admits no further point."""
        loose = import_late("afm_cli.checking.loose").loosened(self._problem)
        return loose and Checker(loose)

    def consider(self, point: Indices, work: float) -> None:
        if not self.point and self.checker and self.checker.check(point).cost is not None:
            self.point, self._due = point, work + _PATIENCE + _PATIENCE_FACTOR * work

    def is_due(self, work: float) -> bool:
        return work > self._due
