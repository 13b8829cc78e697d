"""Gives the subsolvers their turns: when each joins, which goes next, and on which core."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from afm_cli.operators.numbers import to_float
from afm_cli.search.chance.bandit import Arm, Bandit
from afm_cli.search.core.budget import Stop
from afm_cli.search.core.lanes import Lanes
from afm_cli.search.core.options import gap
from afm_cli.search.core.result import Effort
from afm_cli.search.core.run import Run
from afm_cli.search.core.subsolver import Steps, Subsolver
from afm_cli.search.external.errors import ServerGone
from afm_cli.search.offers.offer import Offer
from afm_cli.search.portfolio.parameters import SchedulerParameters
from afm_cli.support.containment import failure_of, must_be_raised


class Member(NamedTuple):
    """A subsolver, and the terms on which it runs."""

    offer: Offer
    make: Callable[[], Subsolver | None]
    prior: float
    delay: float = 0  # the run's work before its first turn
    head_start: float = 0

    @property
    def name(self) -> str:
        return self.offer.name


class _Account:
    """A member that has joined."""

    def __init__(self, member: Member, arm: Arm) -> None:
        self.member, self.arm = member, arm
        self._subsolver: Subsolver | None = None
        self._steps: Steps | None = None
        self.has_ended = self.has_failed = False
        self.back_at: float | None = None  # while its process works: the run's work at its answer
        self.seconds, self.gains = 0.0, 0
        self.has_been_of_use = False  # by a gain or a higher bound
        self.work_when_of_use = 0.0  # its own, at the latest of those
        self.is_outdone = False  # another subsolver has gained since

    def step(self) -> None:
        if self._steps is None and (subsolver := self.member.make()):
            self._subsolver, self._steps = subsolver, subsolver.steps()
        self.has_ended = self._steps is None or next(self._steps, True) is True

    def close(self) -> None:
        if self._steps:
            self._steps.close()

    def should_end_within(self, work: float) -> bool:
        return self._subsolver is not None and 0 < self.arm.work < work * self._subsolver.progress


class Scheduler:
    def __init__(
        self, members: Sequence[Member], run: Run, lanes: Lanes, parameters: SchedulerParameters
    ) -> None:
        self._run, self._lanes, self._parameters = run, lanes, parameters
        self._bandit = Bandit(parameters.bandit)
        self._waiting = sorted(members, key=lambda member: member.delay)
        self._accounts: list[_Account] = []
        self._has_reals = any(grid.is_real for grid in run.presolved.problem.grids)
        self.wants_proof = run.options.wants_proof

    @property
    def is_idle(self) -> bool:
        return not self._going() and not self._may_join()

    @property
    def has_proof(self) -> bool:
        members = [*self._waiting, *(account.member for account in self._going())]
        return any(member.offer.is_proof for member in members)

    @property
    def has_sure_proof(self) -> bool:
        return any(account.should_end_within(self._parameters.sure) for account in self._going())

    def close(self) -> None:
        for account in self._accounts:
            account.close()
            work = 0 if account.has_failed and not account.has_been_of_use else account.arm.work
            effort = Effort(account.member.name, work, account.seconds, account.gains)
            self._run.efforts.append(effort)

    def take_turn(self) -> bool:
        """Lets the next subsolver work. Says whether it has gained."""
        run, lanes = self._run, self._lanes
        self._admit()
        account, best, bound = self._next(), run.best, run.bound
        bounds = bound, run.grounds.estimate
        member, began, seconds = account.member, lanes.all_work, run.budget.seconds
        run.how = member.name
        try:
            account.step()
        except Exception as error:
            if not self._is_to_be_contained(error):
                raise
            account.has_ended = account.has_failed = True
            run.failures.append(failure_of(f"the subsolver '{member.name}'", error))
        finally:
            gain = run.best.gain_over(best) if not run.best.violation else 0
            if member.offer.gains_by_bound and run.bound != bound:
                gain = math.inf
            is_gain = gain > self._parameters.least_gain * abs(run.best.cost)
            self._bandit.learn(account.arm, lanes.all_work - began, gain if is_gain else 0)
            account.seconds += run.budget.seconds - seconds
            account.gains += is_gain
            self._note_use(account, is_gain, (run.bound, run.grounds.estimate) != bounds)
        account.back_at = run.budget.work + lanes.handed_out if lanes.handed_out else None
        lanes.handed_out = 0
        if account.has_ended:
            self._bandit.retire(account.arm)
        return is_gain

    def _note_use(self, account: _Account, is_gain: bool, has_raised_a_bound: bool) -> None:
        for other in self._accounts if is_gain else ():
            other.is_outdone = True
        if is_gain or has_raised_a_bound:
            account.has_been_of_use, account.is_outdone = True, False
            account.work_when_of_use = account.arm.work

    def _is_to_be_contained(self, error: Exception) -> bool:
        """The run goes on without a subsolver that has failed. Other exceptions pass."""
        is_its_own = not isinstance(error, Stop) and not self._run.listener.has_raised
        return is_its_own and (isinstance(error, ServerGone) or not must_be_raised())

    def _going(self) -> list[_Account]:
        return [account for account in self._accounts if not account.has_ended]

    def _may_join(self) -> list[Member]:
        has_solution = bool(self._run.ranking.solutions)
        return [
            member for member in self._waiting if has_solution or not member.offer.needs_solution
        ]

    def _admit(self) -> None:
        """Opens an account for each member whose time has come, or for the next if none is left."""
        for member in self._may_join():
            is_due = member.delay <= self._run.budget.work or self._is_still_empty_handed
            if is_due or not self._going():
                assured = self._parameters.assured_if_late if member.offer.gains_late else None
                self._accounts.append(_Account(member, self._bandit.add(member.prior, assured)))
                self._waiting.remove(member)

    def _next(self) -> _Account:
        """An answer that is due comes first, and then work for a lane that is free."""
        going, budget = self._going(), self._run.budget
        if not self._lanes.count:
            leading = [each for each in going if each.arm.work < each.member.head_start]
            return self._chosen_from(leading or going)
        away = [account for account in going if account.back_at is not None]
        inside = [account for account in going if not account.member.offer.is_external]
        idle = [each for each in going if each.member.offer.is_external and each.back_at is None]
        first_back = min(away, key=lambda account: account.back_at or 0, default=None)
        if first_back and (first_back.back_at or 0) <= budget.work:
            return first_back
        if idle and len(away) < self._lanes.count:
            return self._chosen_from(idle)
        if first_back and not inside:
            budget.work = first_back.back_at or 0
            return first_back
        return self._chosen_from(inside)

    def _chosen_from(self, accounts: list[_Account]) -> _Account:
        for account in accounts:
            account.arm.share = self._share(account)
        arm = self._bandit.choose([account.arm for account in accounts])
        return next(account for account in accounts if account.arm is arm)

    def _share(self, account: _Account) -> float:
        """A subsolver's share: its prior, more for a proof that is wanted or near, less if it is of
        no use.
        """
        budget, member, parameters = self._run.budget, account.member, self._parameters
        proving_from = min(parameters.proving_from, parameters.searching_part * budget.most_work)
        if member.offer.is_proof and self.wants_proof and budget.work > proving_from:
            return parameters.proving_share * self._proving_factor(account, proving_from)
        if self._is_still_empty_handed:
            return min(member.prior, parameters.even_share)
        if (wasted := self._work_in_vain(account)) > parameters.trial:
            fading = math.sqrt(parameters.trial / wasted) if self._has_reals else 1
            return min(member.prior, parameters.even_share * fading)
        is_sure = member.offer.has_steady_progress and account.should_end_within(parameters.sure)
        has_promised_too_much = account.arm.work >= parameters.sure / parameters.sure_factor
        is_favoured = is_sure and not has_promised_too_much
        return member.prior * (parameters.sure_factor if is_favoured else 1)

    @property
    def _is_still_empty_handed(self) -> bool:
        """Whether a model with reals has no solution yet, so that its priors have not held."""
        run = self._run
        return (
            self._has_reals
            and not run.ranking.solutions
            and run.budget.work > self._parameters.trial
        )

    def _work_in_vain(self, account: _Account) -> float:
        """The work that a subsolver has spent for nothing, while others have found solutions.

        On a discrete model gains come in rare bursts, so one that has ever been of use is spared,
        and so are all while a proof is in sight.
        """
        run = self._run
        if self._has_reals:
            return (account.arm.work - account.work_when_of_use) * account.is_outdone
        if account.has_been_of_use or not run.ranking.solutions:
            return 0
        is_far = (
            run.bound is None or gap(run.best.cost, to_float(run.bound)) > self._parameters.wide_gap
        )
        return (account.arm.work - account.member.head_start) * is_far

    def _proving_factor(self, account: _Account, trial_work: float) -> float:
        parameters = self._parameters
        if account.should_end_within(parameters.sure_when_asked):
            return parameters.sure_factor
        is_hopeless = account.arm.work > trial_work and not account.should_end_within(
            parameters.hopeless
        )
        return (
            1 / parameters.sure_factor
            if is_hopeless and account.member.offer.has_steady_progress
            else 1
        )
