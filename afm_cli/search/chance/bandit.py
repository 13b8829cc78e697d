"""The one rule by which work is shared out: stride scheduling, with more for what gains.

Each arm is charged its work, divided by its share and its merit, and the one with the least charge
goes next. A gain forgives most of the charge and raises the merit, which further work wears away.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple


class BanditParameters(NamedTuple):
    turn_work: float = 20  # that is charged for any turn
    outpaced: float = 0.2  # of the best pace; a slower gain earns nothing
    reward: float = 0.3  # what is left of an arm's charge when it gains
    promotion: float = 1.3  # of its merit, for each gain
    promotions_from: float = 10_000  # before so much work, anything gains
    most_earned: float = 30  # the share that merit can add to a prior
    merit_lifetime: float = 300_000
    assured: float = 0.25  # the part of its share that an arm gets however well the others do


class Arm:
    """One of the things that a bandit chooses between."""

    def __init__(self, prior: float, assured: float, charge: float) -> None:
        self.prior, self.assured, self.charge = prior, assured, charge
        self.share = prior  # for its owner to change
        self.work, self.merit = 0.0, 1.0
        self._gain = 0.0  # the latest
        self._gained_at = 0.0, 0.0  # the work at the last two gains

    def note_gain(self, gain: float) -> None:
        self._gain, self._gained_at = gain, (self._gained_at[1], self.work)

    @property
    def pace(self) -> float:
        """An arm's latest gain, divided by its work since the one before."""
        return self._gain / (self.work - self._gained_at[0] + 1)


class Bandit:
    def __init__(self, parameters: BanditParameters) -> None:
        self._parameters = parameters
        self._arms: list[Arm] = []

    def add(self, prior: float = 1, assured: float | None = None) -> Arm:
        """A new arm, which starts level with the others."""
        level = min((arm.charge for arm in self._arms), default=0)
        self._arms.append(Arm(prior, assured or self._parameters.assured, level))
        return self._arms[-1]

    def retire(self, arm: Arm) -> None:
        self._arms.remove(arm)

    def choose(self, arms: Sequence[Arm] = ()) -> Arm:
        """The arm whose turn it is, among these or among all."""
        arms = arms or self._arms
        work_for_a_share = sum(arm.work for arm in arms) / sum(arm.share for arm in arms)
        crowded_out = (arm for arm in arms if arm.work < arm.assured * arm.share * work_for_a_share)
        return next(crowded_out, None) or min(arms, key=lambda arm: arm.charge)

    def learn(self, arm: Arm, work: float, gain: float = 0) -> None:
        """Hears of a turn. The gain is infinite if it has no size, as with a first solution."""
        parameters, best_pace = self._parameters, max(each.pace for each in self._arms)
        wear = 1 + work / (arm.work + parameters.merit_lifetime)
        arm.merit = max(arm.merit / wear, 1)
        arm.work += work
        arm.charge += (work + parameters.turn_work) / (arm.share * arm.merit)
        if gain > 0:
            arm.note_gain(gain if gain < math.inf else 0)
            if gain == math.inf or arm.pace >= parameters.outpaced * best_pace:
                self._reward(arm)

    def _reward(self, arm: Arm) -> None:
        parameters = self._parameters
        arm.charge *= parameters.reward
        if sum(each.work for each in self._arms) > parameters.promotions_from:
            most = 1 + parameters.most_earned / arm.prior
            arm.merit = min(arm.merit * parameters.promotion, most)
