"""The best solutions so far, as many as --top asks for."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from heapq import nsmallest
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from afm_cli.operators.numbers import Number, to_float
from afm_cli.operators.reals import is_below
from afm_cli.support.arrays import Floats, Ints

_LONGEST_SHORTLIST = 200


class Checked(NamedTuple):
    """A solution with its exact cost."""

    cost: Number
    point: tuple[int, ...]  # as the search sees it
    original: tuple[float, ...]  # the same in the problem as written
    rounding: float = 0  # what the last digits of the reals are worth in the cost


class Ranking:
    def __init__(self, wanted: int) -> None:
        self._discrete: Ints | None = None
        self.wanted = wanted
        self.solutions: list[Checked] = []  # the best first
        self.costs: dict[tuple[int, ...], Number] = {}
        self._shortlist: dict[tuple[int, ...], float] = {}

    def differ_in(self, discrete: Ints) -> None:
        """Solutions that differ only in other variables, the reals, then count as one."""
        self._discrete = discrete

    @property
    def cutoff(self) -> Number:
        """The cost that a point has to beat to be listed."""
        return self.solutions[-1].cost if len(self.solutions) == self.wanted else math.inf

    def rival_of(self, point: tuple[float, ...]) -> Checked | None:
        """The listed solution that differs from this point in real variables only."""
        if self._discrete is None or not self.solutions:
            return None
        listed = np.array([each.point for each in self.solutions])[:, self._discrete]
        is_alike = (listed == np.array(point)[self._discrete]).all(axis=1)
        return self.solutions[is_alike.argmax()] if is_alike.any() else None

    def add(self, solution: Checked) -> bool:
        """Lists a solution, and says whether it is the new best."""
        if not is_below(solution.cost, self.cutoff):
            return False
        rival = self.rival_of(solution.point)
        if rival and not is_below(solution.cost, rival.cost):
            return False
        place = bisect_left(
            self.solutions, True, key=lambda each: is_below(solution.cost, each.cost)
        )
        self.solutions.insert(place, solution)
        if rival:
            self.solutions.remove(rival)
            del self.costs[rival.point]
        self.costs[solution.point] = solution.cost
        if len(self.solutions) > self.wanted:
            del self.costs[self.solutions.pop().point]
        return self.solutions[0] is solution

    def shortlist(self, cost: Floats, violation: Floats, point: Callable[[int], Ints]) -> None:
        """Keeps a batch's runners-up until there is time to check them."""
        most = min(2 * self.wanted, _LONGEST_SHORTLIST)
        columns = np.flatnonzero((violation == 0) & (cost < to_float(self.cutoff)))
        for k in columns[cost[columns].argsort(kind="stable")[:most]]:
            self._shortlist[tuple(point(k).tolist())] = cost[k]
        self._shortlist = dict(nsmallest(most, self._shortlist.items(), key=itemgetter(1)))

    def take_shortlist(self) -> Iterator[Ints]:
        while self._shortlist:
            point = next(iter(self._shortlist))
            if self._shortlist.pop(point) < to_float(self.cutoff):
                yield np.array(point)
