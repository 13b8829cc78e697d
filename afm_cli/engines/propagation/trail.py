"""The trail: the bounds as they were before each level of a search narrowed them. Compiled."""

import numpy as np

from afm_cli.support.arrays import Floats, Ints

_LEAST_ROOM, _MOST_EXTRA_ROOM = 500_000, 5_000_000  # entries
_SURE_LEVELS, _LIKELY_LEVELS = 10, 300  # that save every node


class Trail:
    def __init__(self, lower: Floats, upper: Floats) -> None:
        self._lower: Floats = lower
        self._upper: Floats = upper
        nodes = len(lower)
        room = _LEAST_ROOM + _SURE_LEVELS * nodes + min(_LIKELY_LEVELS * nodes, _MOST_EXTRA_ROOM)
        self.length: int = 0
        self.level_start: int = 0
        self.node: Ints = np.empty(room, int)
        self._old_lower: Floats = np.empty(room)
        self._old_upper: Floats = np.empty(room)
        self._earlier: Ints = np.empty(room, int)  # the same node's entry before this one
        self.saved_at: Ints = np.full(nodes, -1)

    def open_level(self) -> int:
        """Starts a level, and says where the one before it started."""
        outer, self.level_start = self.level_start, self.length
        return outer

    def save(self, node: int) -> None:
        """Keeps a node's interval for the undo, once in each level."""
        entry = self.length
        self.node[entry], self._earlier[entry] = node, self.saved_at[node]
        self._old_lower[entry], self._old_upper[entry] = self._lower[node], self._upper[node]
        self.saved_at[node] = entry
        self.length += 1

    def undo_level(self, outer: int) -> None:
        while self.length > self.level_start:
            self.length -= 1
            entry = self.length
            node = self.node[entry]
            self._lower[node], self._upper[node] = self._old_lower[entry], self._old_upper[entry]
            self.saved_at[node] = self._earlier[entry]
        self.level_start = outer

    def has_room(self) -> bool:
        """Whether one more level fits."""
        return self.length + 2 * len(self._lower) < len(self.node)
