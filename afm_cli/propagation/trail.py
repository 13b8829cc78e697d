"""An interval for every node, a queue of the nodes to look at again, and the way back."""

import numpy as np

from afm_cli.arrays import Floats, Ints
from afm_cli.compiler.graph import Graph
from afm_cli.libm import INFINITY as INF
from afm_cli.libm import ceil, fabs, floor
from afm_cli.tolerances import LARGEST

_LONG = 100  # terms; such a node waits until the others are done


class Trail(Graph):
    least: Floats
    most: Floats
    work: int  # estimated nanoseconds

    queue: Ints  # two rings: short nodes, then long ones
    heads: Ints
    tails: Ints
    is_queued: Ints
    at_rest: int  # a node that need not hear of its own narrowing

    trail: int
    trail_start: int  # of the current level
    trail_node: Ints
    trail_earlier: Ints
    trail_least: Floats
    trail_most: Floats
    saved_at: Ints

    def __init__(self, graph: object) -> None:
        for name, value in vars(graph).items():
            setattr(self, name, value)
        nodes, room = self.nodes, 10 * self.nodes + 500_000 + min(300 * self.nodes, 5_000_000)
        self.least, self.most = np.array(self.low), np.array(self.high)
        self.queue, self.is_queued = np.zeros(2 * nodes + 2, int), np.zeros(nodes, int)
        self.heads, self.tails = np.zeros((2, 2), int)
        self.trail_node, self.trail_earlier = np.empty((2, room), int)
        self.trail_least, self.trail_most = np.empty((2, room))
        self.saved_at, self.at_rest = np.full(nodes, -1), -1
        self.work = self.trail = self.trail_start = 0

    def mark(self) -> int:
        """Starts a level, and says where the one before it started."""
        before = self.trail_start
        self.trail_start = self.trail
        return before

    def undo(self, before: int) -> None:
        self._clear_queue()
        self.work += 3 * (self.trail - self.trail_start)
        while self.trail > self.trail_start:
            self.trail -= 1
            node = self.trail_node[self.trail]
            self.least[node] = self.trail_least[self.trail]
            self.most[node] = self.trail_most[self.trail]
            self.saved_at[node] = self.trail_earlier[self.trail]
        self.trail_start = before

    def has_room(self) -> bool:
        """For one more level, which saves each node at most once."""
        return self.trail + 2 * self.nodes < len(self.trail_node)

    def narrow(self, node: int, low: float, high: float) -> bool:
        return self._narrow(node, low, high, True)

    def _narrow(self, node: int, low: float, high: float, wakes_itself: bool) -> bool:
        least, most = self.least[node], self.most[node]
        if not (low > least or high < most):
            return True
        if self.is_whole[node]:
            low, high = ceil(low) if low > least else low, floor(high) if high < most else high
        if low > high or low > most or high < least:
            return self.is_optional[node] != 0 and not wakes_itself
        low = min(low, LARGEST) if low > least else least
        high = max(high, -LARGEST) if high < most else most
        if self.saved_at[node] < self.trail_start:
            self.trail_node[self.trail], self.trail_earlier[self.trail] = node, self.saved_at[node]
            self.trail_least[self.trail], self.trail_most[self.trail] = least, most
            self.saved_at[node] = self.trail
            self.trail += 1
        self.least[node], self.most[node] = low, high
        # Small gains could go on for ever, as with x <= 0.999·y and y <= x.
        is_exact = self.is_whole[node] != 0 and high - low < 1e5
        if is_exact or _gains(low, least, high) or _gains(-high, -most, -low):
            self.work += 10 + 2 * (self.first_parent[node + 1] - self.first_parent[node])
            for k in range(self.first_parent[node], self.first_parent[node + 1]):
                if self.parent[k] != self.at_rest:
                    self._enqueue(self.parent[k])
            if wakes_itself and self.first[node] < self.first[node + 1]:
                self._enqueue(node)
        return True

    def _enqueue(self, node: int) -> None:
        if not self.is_queued[node]:
            ring = 1 if self.first[node + 1] - self.first[node] > _LONG else 0
            self.is_queued[node] = 1
            self.queue[2 * self.tails[ring] + ring] = node
            self.tails[ring] = self.tails[ring] + 1 if self.tails[ring] < self.nodes else 0

    def _dequeue(self) -> int:
        for ring in range(2):
            if self.heads[ring] != self.tails[ring]:
                node = self.queue[2 * self.heads[ring] + ring]
                self.heads[ring] = self.heads[ring] + 1 if self.heads[ring] < self.nodes else 0
                self.is_queued[node] = 0
                return node
        return -1

    def _clear_queue(self) -> None:
        while self._dequeue() >= 0:
            self.work += 2


def _gains(new: float, old: float, other_end: float) -> bool:
    """Whether a low end has risen by enough to be passed on."""
    room = other_end - new if other_end < INF else 1 + fabs(new)
    return new - old > 0.003 * room + 1e-11 * fabs(new)
