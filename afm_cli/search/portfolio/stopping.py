"""Decides when the default method ends, if no limit and no proof has ended it."""

import math

from afm_cli.search.core.space import Space
from afm_cli.search.portfolio.parameters import StoppingParameters
from afm_cli.search.portfolio.scheduler import Scheduler


class Ending:
    def __init__(self, space: Space, parameters: StoppingParameters) -> None:
        self._space, self._parameters = space, parameters
        self._gained_at, self._closed_at = 0.0, math.inf

    def note_gain(self) -> None:
        self._gained_at = self._space.budget.work

    def reason(self, scheduler: Scheduler) -> str | None:
        """The stop_reason, or None while the run should go on."""
        run, work = self._space.run, self._space.budget.work
        is_proving = run.options.wants_proof and scheduler.has_proof
        if not is_proving and self._has_no_gap_left(scheduler):
            return "no_gap_left"
        if scheduler.is_idle or run.should_fall_back:
            return "no_escape"
        if work > run.budget.most_work:
            return "work_limit"
        if run.options.has_budget or is_proving or self._closed_at < math.inf:
            return None
        if work > self._gained_at + self._wait(scheduler):
            return "no_escape"
        return "work_limit" if work > self._parameters.longest_run else None

    def _has_no_gap_left(self, scheduler: Scheduler) -> bool:
        """Whether HiGHS has closed its gap, and a proof has not followed soon after."""
        space = self._space
        if space.run.ranking.wanted > 1 or not space.bound.is_closed_by_estimate:
            return False
        self._closed_at = min(self._closed_at, space.budget.work)
        last = self._closed_at * (1 + self._parameters.wait_after_the_gap_closes)
        return space.budget.work > last or not scheduler.has_proof

    def _wait(self, scheduler: Scheduler) -> float:
        """The work to wait for another gain. It is longer if the last one took long to find."""
        space, own = self._space, self._parameters
        if not space.run.ranking.solutions:
            return own.longest_wait
        patience = own.patience + own.patience_for_each_term * len(space.graph.arg)
        longest = max(own.longest_wait, own.least_share_of_a_wait * self._gained_at)
        wait = min(max(patience, own.patience_for_the_last_gain * self._gained_at), longest)
        if not scheduler.has_sure_proof:
            return wait
        has_reals = space.flat.has_reals
        return max(wait, own.wait_for_a_proof_with_reals if has_reals else own.wait_for_a_proof)
