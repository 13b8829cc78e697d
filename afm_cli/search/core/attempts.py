"""Counts the fresh attempts in a row that have led back to the run's best point."""

import math
from collections import Counter

from afm_cli.search.core.run import Run

_ALIKE = 1e-9  # of the cost


class Attempts:
    """If a method's restarts all end at the best cost, the problem has little more to give it."""

    def __init__(self, run: Run) -> None:
        self._run, self._best = run, run.best.cost
        self._streaks = Counter[str]()

    @property
    def agreeing(self) -> int:
        """The longest streak that any one method has at present."""
        return max(self._streaks.values(), default=0) if self._best == self._run.best.cost else 0

    def note(self, cost: float) -> None:
        """Hears where the subsolver in turn has ended a search from a random point."""
        run = self._run
        if self._best != run.best.cost:
            self._best = run.best.cost
            self._streaks.clear()
        agrees = not run.best.violation and math.isclose(cost, self._best, rel_tol=_ALIKE)
        self._streaks[run.how] = self._streaks[run.how] + 1 if agrees else 0
