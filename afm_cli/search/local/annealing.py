"""Simulated annealing at one temperature: random moves, taken by the Metropolis rule. Compiled."""

from afm_cli.search.chance.metropolis import Metropolis
from afm_cli.search.chance.randomness import RandomGenerator
from afm_cli.search.local.menu import Menu
from afm_cli.search.local.strategy import Strategy
from afm_cli.search.local.walk import Walk
from afm_cli.support.arrays import Floats, Ints

_MOVE_WORK = 14


class Annealing(Strategy):
    def __init__(self, walk: Walk, random: RandomGenerator, menu: Menu) -> None:
        self._walk: Walk = walk
        self._random: RandomGenerator = random
        self._metropolis: Metropolis = Metropolis(random)
        self._kinds: Ints = menu.kinds
        self._burst_length: int = menu.burst_length
        self._work_of: Floats = menu.work
        self._gains_of: Floats = menu.gains
        self._tries_of: Floats = menu.tries
        self._temperature: float = 0.0
        self.climbs: int = 0  # moves taken that raised the energy

    def set_temperature(self, temperature: float) -> None:
        self._temperature = temperature

    def run(self, last_work: int, last_move: int) -> None:
        while (
            self._walk.values.work < last_work
            and self._walk.tried < last_move
            and self._walk.record.cost > self._walk.record.goal
        ):
            self._burst(self._kinds[self._random.below(len(self._kinds))], last_move)

    def _burst(self, kind: int, last_move: int) -> None:
        """A few moves of one kind in a row, which the processor predicts far better than a mix."""
        began, tried = self._walk.values.work, self._walk.tried
        for _ in range(min(self._burst_length, last_move - tried)):
            allowed = self._metropolis.allowed_rise(self._temperature)
            cost = self._walk.state.value[self._walk.state.cost]
            if self._walk.try_move(kind, allowed):
                self._judge(kind, cost, allowed)
            if self._walk.tried > self._walk.reweigh_at:
                self._walk.reweigh()
            if self._walk.record.cost <= self._walk.record.goal:
                break
        self._walk.values.work += _MOVE_WORK * (self._walk.tried - tried)
        self._work_of[kind] += self._walk.values.work - began
        self._tries_of[kind] += self._walk.tried - tried

    def _judge(self, kind: int, old_cost: float, allowed: float) -> None:
        rise = self._walk.rise(old_cost)
        if rise > allowed:
            self._walk.take_back()
            return
        self.climbs += rise > 0
        self._gains_of[kind] += rise < 0 and self._walk.penalties.more_broken <= 0
        self._walk.take(old_cost)
