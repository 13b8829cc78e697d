"""The load on each resource over time, as tasks are put on it. Compiled.

Each resource has a stretch of the arrays. Segment k lasts from _from[k] to _from[k + 1].
"""

from collections.abc import Sequence

import numpy as np

from afm_cli.support import libm
from afm_cli.support.arrays import Floats, Ints

_NONE = -1


class Profiles:
    def __init__(self, uses: Sequence[int]) -> None:
        """For resources with so many uses."""
        self._first: Ints = np.cumsum([0, *(2 * count + 1 for count in uses)])
        self._stop: Ints = np.zeros(len(uses), int)
        self._from: Floats = np.zeros(self._first[len(uses)])
        self._load: Floats = np.zeros(len(self._from))
        self._ended_by: Ints = np.zeros(len(self._from), int)  # a task that ends where it starts
        self.blocker: int = _NONE  # the task that the latest `first_room` has waited for
        self.steps: int = 0  # segments visited since they were cleared

    def clear(self) -> None:
        self.steps = 0
        for resource in range(len(self._stop)):
            k = self._first[resource]
            self._from[k], self._load[k], self._stop[resource] = -libm.INFINITY, 0.0, k + 1

    def first_room(self, resource: int, start: float, duration: float, most: float) -> float:
        """The earliest start from here at which the load stays at or below `most` for so long."""
        k, last = self._segment_at(resource, start), self._stop[resource] - 1
        while k < last and self._from[k] < start + duration:
            if self._load[k] > most:
                start, self.blocker = self._from[k + 1], self._ended_by[k + 1]
            k += 1
            self.steps += 1
        return start

    def occupy(self, resource: int, task: int, start: float, end: float, need: float) -> None:
        first = self._split_at(resource, start)
        stop = self._split_at(resource, end)
        self._ended_by[stop] = task
        for k in range(first, stop):
            self._load[k] += need
        self._join_if_level(resource, stop)
        self._join_if_level(resource, first)

    def _segment_at(self, resource: int, time: float) -> int:
        """The segment of a resource's load at a time.

        The search is from the end, as tasks come roughly in order.
        """
        k = self._stop[resource] - 1
        while self._from[k] > time:
            k -= 1
        self.steps += self._stop[resource] - k
        return k

    def _split_at(self, resource: int, time: float) -> int:
        """The segment that then starts there."""
        k = self._segment_at(resource, time)
        if self._from[k] == time:
            return k
        for later in range(self._stop[resource], k, -1):
            self._copy(later - 1, later)
        self._from[k + 1], self._ended_by[k + 1] = time, _NONE
        self._stop[resource] += 1
        return k + 1

    def _join_if_level(self, resource: int, k: int) -> None:
        if self._load[k] == self._load[k - 1]:
            self._stop[resource] -= 1
            for later in range(k, self._stop[resource]):
                self._copy(later + 1, later)

    def _copy(self, source: int, target: int) -> None:
        self._from[target], self._load[target] = self._from[source], self._load[source]
        self._ended_by[target] = self._ended_by[source]
