"""Tabu search: the best of many moves, even uphill, but not of recent variables only. Compiled."""

import numpy as np

from afm_cli.search.chance.randomness import RandomGenerator
from afm_cli.search.local.strategy import Strategy
from afm_cli.search.local.walk import Walk
from afm_cli.support import libm
from afm_cli.support.arrays import Ints

_MOVE_WORK = 14


class Tabu(Strategy):
    def __init__(self, walk: Walk, random: RandomGenerator, kind: int, candidates: int) -> None:
        """Each step compares so many moves of this kind."""
        self._walk: Walk = walk
        self._random: RandomGenerator = random
        self._kind: int = kind
        self._candidates: int = candidates
        self._shortest_tenure: int = 0
        self._tenure_range: int = 1
        self._steps: int = 0
        self._free_at: Ints = np.zeros(walk.state.variables, int)  # the step at which its ban ends

    def set_tenure(self, shortest: int, spread: int) -> None:
        self._shortest_tenure, self._tenure_range = shortest, spread

    def run(self, last_work: int, last_move: int) -> None:
        while (
            self._walk.values.work < last_work
            and self._walk.tried < last_move
            and self._walk.record.cost > self._walk.record.goal
        ):
            self._step(min(self._candidates, last_move - self._walk.tried))

    def _step(self, candidates: int) -> None:
        """A move is remembered by the random state and the turn that made it."""
        cost = self._walk.state.value[self._walk.state.cost]
        least_rise, best_seed, best_turn = libm.INFINITY, self._random.state, 0
        self._walk.set_turn(self._random.below(len(self._walk.free)))
        for _ in range(candidates):
            seed, turn = self._random.state, self._walk.turn
            if self._walk.try_move(self._kind, least_rise):
                rise = self._walk.rise(cost)
                if rise < least_rise and (self._is_free() or self._is_aspired_to()):
                    least_rise, best_seed, best_turn = rise, seed, turn
                self._walk.take_back()
        self._walk.values.work += _MOVE_WORK * candidates
        self._steps += 1
        if least_rise < libm.INFINITY:
            self._make_again(best_seed, best_turn)
            self._ban_moved_variables()
            self._walk.take(cost)
        self._walk.reweigh()

    def _make_again(self, seed: int, turn: int) -> None:
        later = self._random.state
        self._random.rewind(seed)
        self._walk.repeat_move(self._kind, turn)
        self._random.rewind(later)

    def _ban_moved_variables(self) -> None:
        for k in range(self._walk.values.moved_count):
            tenure = self._shortest_tenure + self._random.below(self._tenure_range)
            self._free_at[self._walk.values.moved[k]] = self._steps + tenure

    def _is_free(self) -> bool:
        for k in range(self._walk.values.moved_count):
            if self._free_at[self._walk.values.moved[k]] <= self._steps:
                return True
        return False

    def _is_aspired_to(self) -> bool:
        """A ban is lifted for a move to a new record."""
        is_feasible = self._walk.penalties.broken_count + self._walk.penalties.more_broken == 0
        is_better = self._walk.state.value[self._walk.state.cost] < self._walk.record.cost
        has_moved = self._walk.values.moved_count > 0
        return is_feasible and is_better and has_moved and not self._walk.record.is_pending
