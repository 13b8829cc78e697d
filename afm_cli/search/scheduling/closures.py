"""The stretches of time in which a task may not start, under the present choices. Compiled."""

from collections.abc import Sequence

import numpy as np

from afm_cli.search.scheduling.network import Closure
from afm_cli.support.arrays import Floats, Ints, starts


class Closures:
    def __init__(self, tasks: int, closures: Sequence[Closure], value: Floats) -> None:
        """The closures are in the order of their tasks, and `value` has that of each node."""
        self._value: Floats = value
        self._first_closure: Ints = starts(np.array([c.task for c in closures], dtype=int), tasks)
        self._condition: Ints = np.array([each.condition for each in closures], dtype=int)
        self._first_stretch: Ints = np.cumsum([0, *[len(each.begins) for each in closures]])
        self._begin: Floats = np.concatenate([np.empty(0), *[each.begins for each in closures]])
        self._end: Floats = np.concatenate([np.empty(0), *[each.ends for each in closures]])

    def next_opening(self, task: int, time: float) -> float:
        """The first time from this one at which a task may start."""
        for closure in range(self._first_closure[task], self._first_closure[task + 1]):
            if self._value[self._condition[closure]] > 0:
                stretch = self._first_to_end_after(closure, time)
                if stretch < self._first_stretch[closure + 1] and self._begin[stretch] <= time:
                    return self._end[stretch]
        return time

    def _first_to_end_after(self, closure: int, time: float) -> int:
        low, high = self._first_stretch[closure], self._first_stretch[closure + 1]
        while low < high:
            middle = (low + high) // 2
            if self._end[middle] <= time:
                low = middle + 1
            else:
                high = middle
        return low
