"""When a search on Python functions ends by itself."""

import math

from afm_cli.model.problem import Problem
from afm_cli.search.black_box.census import Census
from afm_cli.search.black_box.parameters import BlackBoxParameters
from afm_cli.search.black_box.visits import Visits
from afm_cli.search.core.budget import Stop
from afm_cli.search.core.options import margin
from afm_cli.search.core.run import Run


class Stopping:
    def __init__(
        self,
        problem: Problem,
        run: Run,
        visits: Visits,
        census: Census,
        parameters: BlackBoxParameters,
        most_work: float,
    ) -> None:
        assert run.budget.ledger is not None
        self._ledger, self._run, self._visits, self._census = run.budget.ledger, run, visits, census
        self._has_objective, self._most_work = problem.objective is not None, most_work
        self._patience = parameters.patience_with(len(problem.grids))
        self._best = run.best
        self._calls = self._calls_at_the_gain = self._calls_so_far()
        self._idle = 0  # checks in a row with no call and no gain

    def check(self) -> None:
        """Raises Stop once too many calls have brought no gain."""
        self._stop_if_proved()
        run, calls = self._run, self._calls_so_far()
        if run.budget.work > self._most_work:
            raise Stop("work_limit")
        self._idle = 0 if calls > self._calls else self._idle + 1
        self._calls = calls
        if self._has_gained():
            self._best, self._calls_at_the_gain, self._idle = run.best, calls, 0
        if run.options.wants_proof and not self._census.is_hopeless:
            return
        has_budget = run.options.has_budget or self._ledger.max_calls is not None
        is_stuck = not has_budget and calls - self._calls_at_the_gain >= self._patience
        if is_stuck or self._idle >= self._patience:
            raise Stop("no_escape")

    def _stop_if_proved(self) -> None:
        run = self._run
        if self._census.is_exhausted:
            self._visits.wait_for_all()
            run.bound = math.inf if self._visits.are_certain else None
            raise Stop("proved" if self._visits.are_certain else "no_escape")
        if not self._has_objective and len(run.ranking.solutions) == run.ranking.wanted:
            run.bound = 0
            raise Stop("proved")

    def _calls_so_far(self) -> int:
        """The calls, with those from the log, so that a resumed run ends where it would have."""
        return self._ledger.made + self._ledger.recalled

    def _has_gained(self) -> bool:
        """Whether the best point has improved by more than a trifle, of which reals have no end."""
        best, before = self._run.best, self._best
        if before.violation:
            return not best.violation or best.violation + margin(best.violation) < before.violation
        return best.cost + margin(best.cost) < before.cost
