"""For each task, those that it must not meet under the present choices. Compiled.

A pair has an entry for each of its two tasks. A task's live entries come first in its stretch of
`entry_at`.
"""

import numpy as np

from afm_cli.support.arrays import Floats, Ints, starts


class Rivals:
    def __init__(self, tasks: int, pairs: Ints, value: Floats) -> None:
        """`pairs` has the fields of a `Pair` as its rows, and `value` that of each node."""
        a, b, lag_to_b, lag_to_a, condition = np.asarray(pairs)
        self._value: Floats = value

        # By entry.
        self._task: Ints = np.append(a, b)
        self.rival: Ints = np.append(b, a)
        self.lag_to_rival: Ints = np.append(lag_to_b, lag_to_a)
        self.lag_from_rival: Ints = np.append(lag_to_a, lag_to_b)
        self.condition: Ints = np.tile(condition, 2)

        self.entry_at: Ints = np.argsort(self._task, kind="stable")
        self._place: Ints = np.argsort(self.entry_at)
        self.first: Ints = starts(np.sort(self._task), tasks)
        self.live_stop: Ints = np.array(self.first)
        self._by_condition: Ints = np.argsort(self.condition, kind="stable")
        self._first_with: Ints = starts(np.sort(self.condition), len(value))

    def look_at(self, node: int) -> None:
        """Follows a node that may have changed."""
        for k in range(self._first_with[node], self._first_with[node + 1]):
            entry = self._by_condition[k]
            task = self._task[entry]
            is_live = self._place[entry] < self.live_stop[task]
            if self._value[node] > 0 and not is_live:
                self._move(entry, self.live_stop[task])
                self.live_stop[task] += 1
            elif is_live and not self._value[node] > 0:
                self.live_stop[task] -= 1
                self._move(entry, self.live_stop[task])

    def _move(self, entry: int, place: int) -> None:
        other, old_place = self.entry_at[place], self._place[entry]
        self.entry_at[old_place], self._place[other] = other, old_place
        self.entry_at[place], self._place[entry] = entry, place
