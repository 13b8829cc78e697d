"""The range of temperatures at which annealing gains, learnt from cycle to cycle."""

import math
from typing import NamedTuple

from afm_cli.search.local.parameters import AnnealingParameters

_COLDEST = 1e-200


class Stage(NamedTuple):
    temperature: float
    climb_rate: float
    record: float  # the cycle's best cost at its end


class Temperatures:
    def __init__(self, grain: float, parameters: AnnealingParameters) -> None:
        self._parameters = parameters
        self._hottest = parameters.hottest * grain
        self.hot, self.cold = grain, parameters.first_cold * grain

    def at(self, way: float) -> float:
        """Geometric cooling, from 0 at the hot end to 1 at the cold one."""
        return self.hot * (self.cold / self.hot) ** way

    def learn(self, stages: list[Stage], last_record: float) -> None:
        """Adjusts the range of temperatures after a cycle that started hot.

        Each end goes half of the way to where it should be.
        """
        hot = self._hot_end(stages)
        cold = self._cold_end(stages, hot, last_record)
        self.hot = min(max(math.sqrt(self.hot * hot), _COLDEST), self._hottest)
        coldest = self.hot / self._parameters.widest_range
        self.cold = min(max(math.sqrt(self.cold * cold), coldest), self.hot / 2)

    def _hot_end(self, stages: list[Stage]) -> float:
        """The temperature at which few enough moves climb."""
        rate, first_rate = self._parameters.hot_rate, stages[0].climb_rate
        hot = next((each.temperature for each in stages if each.climb_rate <= rate), self.cold)
        if first_rate > rate:
            return hot
        a_little, a_lot = self._parameters.warming
        return hot * (a_lot if first_rate < rate / 2 else a_little)

    def _cold_end(self, stages: list[Stage], hot: float, last: float) -> float:
        """Below where the gains end, or if there were none, where the walk freezes."""
        parameters = self._parameters
        records = (each.record for each in stages if each.temperature <= hot)
        first = next((record for record in records if record < math.inf), last)
        if first > last:
            good_enough = last + parameters.finished * (first - last)
            done = [each for each in stages[1:] if each.record <= good_enough]
        else:
            done = [each for each in stages if each.climb_rate <= parameters.frozen_rate]
        return (done[0].temperature if done else self.cold / 2) / parameters.cooling
