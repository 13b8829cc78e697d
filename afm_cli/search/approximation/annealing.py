"""Anneals a multiple-choice knapsack: one option for each variable, whose effects add up. Compiled.

The weight on broken limits rises while the choice breaks one, and falls while it does not. So the
walk stays near the edge of what is allowed, where the best choices are.
"""

import numpy as np

from afm_cli.search.chance.metropolis import Metropolis
from afm_cli.search.chance.randomness import RandomGenerator
from afm_cli.support import libm
from afm_cli.support.arrays import Floats, Ints

_HOT, _COOLING = 1.0, 0.01  # in units of a usual change in cost, and over the whole walk
_WEIGHT_GROWTH, _WEIGHT_RANGE = 1.005, 1e6
_NOISE = 1e-9


class Annealing:
    def __init__(
        self, random: RandomGenerator, effects: Floats, first: Ints, cost_pieces: int
    ) -> None:
        """`effects` has a row for each option, and variable k has the options from `first[k]` on.

        The cost is the largest of the first `cost_pieces` totals, and no other may be above 0.
        """
        self._random: RandomGenerator = random
        self._metropolis: Metropolis = Metropolis(random)
        self._effects: Floats = effects
        self._cost_pieces: int = cost_pieces
        self._owners: Ints = np.arange(len(first) - 1).repeat(np.diff(first))
        self._totals: Floats = np.zeros(effects.shape[1])
        self._trial: Floats = np.zeros(effects.shape[1])
        self._choice: Ints = first[:-1].copy()
        self._cost: float = 0.0
        self._excess: float = 0.0

    def best_choice(self, totals: Floats, banned: Ints, moves: int) -> Ints:
        """The best choice that it meets and that is no row of `banned`.

        It starts from each variable's first option, where the sums are `totals`.
        """
        best = np.array(self._choice)
        np.copyto(np.asarray(self._totals), totals)
        self._walk(banned, moves, best)
        return best

    def _walk(self, banned: Ints, moves: int, best: Ints) -> None:
        temperature, cooling, weight = _HOT, libm.pow(_COOLING, 1.0 / moves), 1.0
        cost, excess = libm.INFINITY, 0.0
        least_cost, least_excess = libm.INFINITY, libm.INFINITY
        for _ in range(moves):
            one, other = self._random_option(), self._random_option()
            if self._owners[one] == self._owners[other] or self._random.below(2):
                other = -1
            self._try(one, other)
            rise = self._cost - cost + weight * (self._excess - excess)
            if rise <= self._metropolis.allowed_rise(temperature):
                self._take(one, other)
                cost, excess = self._cost, self._excess
                is_better = excess < least_excess or (excess == least_excess and cost < least_cost)
                if is_better and not self._is_among(banned):
                    least_cost, least_excess = cost, excess
                    best[:] = self._choice
            temperature *= cooling
            if excess > 0:
                weight = min(weight * _WEIGHT_GROWTH, _WEIGHT_RANGE)
            else:
                weight = max(weight / _WEIGHT_GROWTH, 1 / _WEIGHT_RANGE)

    def _random_option(self) -> int:
        return self._random.below(len(self._owners))

    def _try(self, one: int, other: int) -> None:
        """Works out the totals, the cost and the excess with these options. -1 stands for none."""
        old = self._choice[self._owners[one]]
        for k in range(len(self._totals)):
            self._trial[k] = self._totals[k] + self._effects[one, k] - self._effects[old, k]
        if other >= 0:
            old = self._choice[self._owners[other]]
            for k in range(len(self._totals)):
                self._trial[k] += self._effects[other, k] - self._effects[old, k]
        cost, excess = -libm.INFINITY, 0.0
        for k in range(self._cost_pieces):
            cost = max(cost, self._trial[k])
        for k in range(self._cost_pieces, len(self._totals)):
            excess += max(self._trial[k] - _NOISE, 0.0)
        self._cost, self._excess = cost, excess

    def _take(self, one: int, other: int) -> None:
        for k in range(len(self._totals)):
            self._totals[k] = self._trial[k]
        self._choice[self._owners[one]] = one
        if other >= 0:
            self._choice[self._owners[other]] = other

    def _is_among(self, choices: Ints) -> bool:
        for row in range(len(choices)):
            same = 0
            while same < len(self._choice) and choices[row, same] == self._choice[same]:
                same += 1
            if same == len(self._choice):
                return True
        return False
