"""The nodes whose propagators wait to run. Compiled."""

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.support.arrays import Ints

_EMPTY = -1
_LONG = 100  # terms


class Agenda:
    """First in, first out, but a long node waits until the short ones are done."""

    def __init__(self, graph: Graph, is_idempotent: Ints) -> None:
        """A node `is_idempotent` if its propagator need not hear of its own narrowing."""
        self._is_idempotent: Ints = is_idempotent
        self._held: int = _EMPTY  # such a node counts as queued while it runs
        self.is_queued: Ints = np.zeros(graph.nodes, int)
        self._ring_of: Ints = (graph.term_counts > _LONG).astype(int)
        self._size: int = graph.nodes + 1
        self._rings: Ints = np.zeros(2 * self._size, int)  # one after the other
        self._heads: Ints = np.zeros(2, int)
        self._tails: Ints = np.zeros(2, int)

    def push(self, node: int) -> None:
        if not self.is_queued[node]:
            ring = self._ring_of[node]
            self.is_queued[node] = 1
            self._rings[ring * self._size + self._tails[ring]] = node
            self._tails[ring] = self._after(self._tails[ring])

    def pop(self) -> int:
        """Negative if none waits."""
        if self._held != _EMPTY:
            self.is_queued[self._held], self._held = 0, _EMPTY
        for ring in range(2):
            if self._heads[ring] != self._tails[ring]:
                node = self._rings[ring * self._size + self._heads[ring]]
                self._heads[ring] = self._after(self._heads[ring])
                if self._is_idempotent[node]:
                    self._held = node
                else:
                    self.is_queued[node] = 0
                return node
        return _EMPTY

    def clear(self) -> int:
        """Empties the queue, and says how many nodes waited."""
        count = 0
        while self.pop() >= 0:
            count += 1
        return count

    def _after(self, place: int) -> int:
        return place + 1 if place + 1 < self._size else 0
