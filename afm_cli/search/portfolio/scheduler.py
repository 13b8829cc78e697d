"""Decides which subsolver goes next: stride scheduling, with more turns for those that gain."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from afm_cli.search.portfolio.parameters import SchedulerParameters
from afm_cli.search.run import Run
from afm_cli.search.subsolver import Steps, Subsolver


@dataclass(frozen=True)
class Member:
    """A subsolver, and the terms on which it runs."""

    name: str  # for the table
    make: Callable[[], Subsolver | None]  # at its first turn, as many runs end before that
    share: float
    highest_share: float
    delay: float = 0  # the run's work before its first turn
    least_share: float = 0.25  # of its own, that it gets however well the others do
    patience: float = math.inf  # its work without a gain, after which its share is half
    first_name: str = ""  # for a first solution, if that has another
    needs_solution: bool = False  # before its first turn
    gains_by_bound: bool = False  # a higher bound counts as a gain
    is_proof: bool = False
    has_steady_progress: bool = False  # so that its progress foretells its end


class _Account:
    def __init__(self, member: Member) -> None:
        self.member = member
        self.subsolver: Subsolver | None = None
        self._steps: Steps | None = None
        self.has_joined, self.has_ended = not member.delay, False
        self.work = 0.0
        self.spent = 0.0  # work divided by share; the least goes next
        self.merit = 1.0  # multiplies the share; earned by gains, and worn away by work without one
        self._gain = 0.0  # the latest
        self._gained_at = 0.0, 0.0  # the work at the last two gains

    def step(self) -> None:
        if self._steps is None and (subsolver := self.member.make()):
            self.subsolver, self._steps = subsolver, subsolver.steps()
        self.has_ended = self._steps is None or next(self._steps, True) is True

    def close(self) -> None:
        if self._steps:
            self._steps.close()

    def note_gain(self, gain: float) -> None:
        self._gain, self._gained_at = gain, (self._gained_at[1], self.work)

    @property
    def idle_work(self) -> float:
        return max(self.work - self._gained_at[1], 0)

    @property
    def pace(self) -> float:
        return self._gain / (self.work - self._gained_at[0] + 1)

    def should_end_within(self, work: float) -> bool:
        return self.subsolver is not None and 0 < self.work < work * self.subsolver.progress


class Scheduler:
    def __init__(
        self, members: Sequence[Member], run: Run, parameters: SchedulerParameters
    ) -> None:
        self._accounts = list(map(_Account, members))
        self._run, self._parameters = run, parameters

    @property
    def is_idle(self) -> bool:
        return not self._ready()

    @property
    def has_proof(self) -> bool:
        return any(account.member.is_proof for account in self._going())

    @property
    def has_sure_proof(self) -> bool:
        return any(account.should_end_within(self._parameters.sure) for account in self._going())

    def close(self) -> None:
        for account in self._accounts:
            account.close()

    def take_turn(self) -> bool:
        """Says whether it has gained."""
        run, account = self._run, self._next()
        best, bound = run.best, run.bound
        best_pace = max(each.pace for each in self._accounts)
        self._step(account)
        gain = math.inf if best.violation else best.cost - run.best.cost
        is_better = not run.best.violation and gain > self._parameters.least_gain * abs(
            run.best.cost
        )
        is_outpaced = False
        if is_better:
            account.note_gain(gain if gain < math.inf else 0)
            is_outpaced = gain < math.inf and account.pace < self._parameters.outpaced * best_pace
        has_gained = is_better or (account.member.gains_by_bound and run.bound != bound)
        if has_gained and not is_outpaced:
            self._reward(account)
        return has_gained

    def _going(self) -> list[_Account]:
        return [account for account in self._accounts if not account.has_ended]

    def _ready(self) -> list[_Account]:
        has_solution = bool(self._run.ranking.solutions)
        return [each for each in self._going() if has_solution or not each.member.needs_solution]

    def _next(self) -> _Account:
        going = self._ready()
        first = min(going, key=lambda each: (not each.has_joined, each.spent))
        for account in going:
            if not account.has_joined and account.member.delay <= self._run.budget.work:
                account.has_joined, account.spent = True, first.spent  # level with the others
        return self._crowded_out([each for each in going if each.has_joined]) or first

    def _crowded_out(self, joined: list[_Account]) -> _Account | None:
        work, shares = sum(each.work for each in joined), list(map(self._share, joined))
        for account, share in zip(joined, shares):
            if account.work < account.member.least_share * work * share / sum(shares):
                return account
        return None

    def _share(self, account: _Account) -> float:
        run, member, parameters = self._run, account.member, self._parameters
        if (
            member.is_proof
            and run.options.wants_proof
            and run.budget.work > parameters.proving_from
        ):
            return parameters.proving_share * self._proving_factor(account)
        is_sure = member.has_steady_progress and account.should_end_within(parameters.sure)
        has_promised_too_much = account.work >= parameters.sure / parameters.sure_factor
        factor = parameters.sure_factor if is_sure and not has_promised_too_much else 1
        return member.share * factor / (1 + account.idle_work / member.patience)

    def _proving_factor(self, account: _Account) -> float:
        parameters = self._parameters
        has_had_a_chance = account.work > parameters.proving_from
        if has_had_a_chance and not account.should_end_within(parameters.hopeless):
            return 1 / parameters.sure_factor if account.member.has_steady_progress else 1
        return (
            parameters.sure_factor if account.should_end_within(parameters.sure_when_asked) else 1
        )

    def _step(self, account: _Account) -> None:
        run, member, parameters = self._run, account.member, self._parameters
        began, share = run.budget.work, self._share(account)
        run.how = member.name if run.ranking.solutions else member.first_name or member.name
        account.step()
        work = run.budget.work - began
        wear = 1 + work / (account.work + parameters.merit_lifetime)
        account.merit = max(account.merit / wear, 1)
        account.work += work
        account.spent += (work + parameters.turn_work) / (share * account.merit)

    def _reward(self, account: _Account) -> None:
        parameters, member = self._parameters, account.member
        account.spent *= parameters.reward
        if self._run.budget.work > parameters.promotions_from:
            account.merit = min(
                account.merit * parameters.promotion, member.highest_share / member.share
            )
