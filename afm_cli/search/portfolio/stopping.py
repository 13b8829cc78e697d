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
        scheduler.wants_proof |= self._space.bound.is_closed_by_estimate
        is_proving = run.options.wants_proof and scheduler.has_proof
        if not is_proving and self._has_no_gap_left(scheduler):
            return "no_gap_left"
        if scheduler.is_idle or run.should_fall_back:
            return "no_escape"
        if work > run.budget.most_work:
            return self._reason_at_a_cap()
        if run.options.has_budget or is_proving or self._closed_at < math.inf:
            return None
        if work > self._gained_at + self._wait(scheduler):
            return "no_escape"
        return self._reason_at_a_cap() if work > self._parameters.longest_run else None

    def _reason_at_a_cap(self) -> str:
        is_gaining = self._space.budget.work < self._gained_at + self._parameters.shortest_wait
        return "work_limit" if is_gaining else "no_escape"

    def _has_no_gap_left(self, scheduler: Scheduler) -> bool:
        """Whether HiGHS has closed its gap, and a proof has not followed soon after."""
        space = self._space
        if space.run.ranking.wanted > 1 or not space.bound.is_closed_by_estimate:
            return False
        self._closed_at = min(self._closed_at, space.budget.work)
        own = self._parameters
        wait = min(own.wait_after_the_gap_closes * self._closed_at, own.longest_wait_for_a_proof)
        return space.budget.work > self._closed_at + wait or not scheduler.has_proof

    def _wait(self, scheduler: Scheduler) -> float:
        """The work to wait for another gain. It is longer if the last one took long to find."""
        space, own = self._space, self._parameters
        if not space.run.ranking.solutions:
            return own.longest_wait
        for_the_last_gain = min(own.wait_for_the_last_gain * self._gained_at, own.longest_wait)
        do_all_agree = space.attempts.agreeing >= own.agreeing_attempts
        is_settled = do_all_agree and not scheduler.has_sure_proof
        return max(own.wait_if_all_agree if is_settled else own.shortest_wait, for_the_last_gain)
