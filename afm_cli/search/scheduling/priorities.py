"""The tasks in the order of their keys, but each after its predecessors. Compiled."""

import numpy as np

from afm_cli.support.arrays import Floats, Ints, starts

_TASK_WORK, _ARC_WORK = 2, 1


class PriorityList:
    def __init__(self, tasks: int, before: Ints, after: Ints) -> None:
        """`before` and `after` are the ends of the arcs."""
        self.key: Floats = np.zeros(tasks)
        self.order: Ints = np.arange(tasks)
        self.rank: Ints = np.arange(tasks)
        self._sorted: Ints = np.arange(tasks)
        self._successor: Ints = np.asarray(after)[np.argsort(before, kind="stable")]
        self._first_successor: Ints = starts(np.sort(before), tasks)
        self._predecessors: Ints = np.bincount(after, minlength=tasks)
        self._waits_for: Ints = np.zeros(tasks, int)  # its predecessors, and its own turn

    def sort(self) -> int:
        """Sorts the tasks by insertion, as few keys change at a time.

        Says how much work that took.
        """
        steps = 0
        for k in range(len(self.order)):
            task, place = self.order[k], k
            while place and self.key[self._sorted[place - 1]] > self.key[task]:
                self._sorted[place] = self._sorted[place - 1]
                place -= 1
            self._sorted[place], self._waits_for[task] = task, self._predecessors[task] + 1
            steps += k - place
        self._list_in_turn()
        return steps + _TASK_WORK * len(self.order) + _ARC_WORK * len(self._successor)

    def _list_in_turn(self) -> None:
        """A task whose turn comes too soon follows its last predecessor."""
        listed = released = 0
        for k in range(len(self.order)):
            listed = self._release(self._sorted[k], listed)
            while released < listed:
                task = self.order[released]
                released += 1
                for arc in range(self._first_successor[task], self._first_successor[task + 1]):
                    listed = self._release(self._successor[arc], listed)

    def _release(self, task: int, listed: int) -> int:
        """Lists a task and those that waited only for it, and says how many are listed then."""
        self._waits_for[task] -= 1
        if self._waits_for[task]:
            return listed
        self.order[listed], self.rank[task] = task, listed
        return listed + 1
