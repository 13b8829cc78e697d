"""Which rows are broken, and their violation under the penalty weights. Compiled."""

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.engines.evaluation.values import Values
from afm_cli.support import libm
from afm_cli.support.arrays import Floats, Ints

_NOT_LISTED = -1
_HEAVIEST = 1e100


class Penalties:
    def __init__(self, graph: Graph, values: Values) -> None:
        self._values: Values = values
        self._nodes: int = graph.nodes
        self._cost: int = graph.cost
        self.lhs: Floats = graph.lhs.copy()
        self.rhs: Floats = graph.rhs.copy()
        self.is_watched: Ints = np.zeros(graph.nodes, int)  # the rows and the cost
        self.set_sides(graph.lhs, graph.rhs)

        self.weight: Floats = np.ones(graph.nodes)  # of a unit of a row's violation
        self.scale: float = 1.0  # multiplies all weights

        # At the last commit.
        self.broken: Ints = np.zeros(graph.nodes, int)
        self.broken_count: int = 0
        self._listed_at: Ints = np.full(graph.nodes, _NOT_LISTED)
        self.undefined_before: int = 0

        # With the move in hand.
        self.undefined: int = 0  # watched nodes that have no value
        self.more_broken: int = 0
        self.rise: float = 0.0  # in weighted violation, without the scale

    def set_sides(self, lhs: Floats, rhs: Floats) -> None:
        """Replaces the rows' limits, from the next refresh on."""
        np.asarray(self.lhs)[:], np.asarray(self.rhs)[:] = lhs, rhs
        np.asarray(self.is_watched)[:] = (np.asarray(lhs) > -np.inf) | (np.asarray(rhs) < np.inf)
        self.is_watched[self._cost] = 1

    def set_weights(self, weights: Floats) -> None:
        np.asarray(self.weight)[:], self.scale = weights, 1.0

    def set_scale(self, scale: float) -> None:
        self.scale = scale

    def raise_broken_weights(self, factor: float) -> None:
        for k in range(self.broken_count):
            row = self.broken[k]
            self.weight[row] = min(self.weight[row] * factor, _HEAVIEST)

    def excess(self, node: int, value: float) -> float:
        """By how much a row would be broken; 0 if it has no value."""
        excess = max(self.lhs[node] - value, value - self.rhs[node])
        return excess if 0 < excess < libm.INFINITY else 0.0

    def total(self) -> float:
        """The weighted violation at the last commit, without the scale."""
        total = 0.0
        for k in range(self.broken_count):
            row = self.broken[k]
            total += self.weight[row] * self.excess(row, self._values.current[row])
        return total

    def note_change(self, node: int, old: float, new: float) -> None:
        """Brings the total violation up to date after a watched node has changed."""
        was, now = self.excess(node, old), self.excess(node, new)
        self.rise += self.weight[node] * (now - was)
        self.more_broken += (1 if now > 0 else 0) - (1 if was > 0 else 0)
        if not libm.isfinite(new - old):
            self.undefined += (not libm.isfinite(new)) - (not libm.isfinite(old))

    def refresh(self) -> None:
        self.broken_count = self.undefined = 0
        for node in range(self._nodes):
            self._listed_at[node] = _NOT_LISTED
            if self.is_watched[node]:
                self._list_if_broken(node)
                self.undefined += not libm.isfinite(self._values.current[node])
        self._begin_move()

    def commit(self) -> None:
        if self.more_broken or self.broken_count:
            for k in range(self._values.changed_count):
                if self._values.changed[k] < self._nodes:
                    self._list_if_broken(self._values.changed[k])
        self._begin_move()

    def undo(self) -> None:
        self.undefined = self.undefined_before
        self._begin_move()

    def _begin_move(self) -> None:
        self.more_broken, self.rise, self.undefined_before = 0, 0.0, self.undefined

    def _list_if_broken(self, node: int) -> None:
        place = self._listed_at[node]
        is_broken = self.excess(node, self._values.current[node]) > 0
        if is_broken and place == _NOT_LISTED:
            self.broken[self.broken_count], self._listed_at[node] = node, self.broken_count
            self.broken_count += 1
        elif place != _NOT_LISTED and not is_broken:
            self.broken_count -= 1
            last = self.broken[self.broken_count]
            self.broken[place], self._listed_at[last] = last, place
            self._listed_at[node] = _NOT_LISTED
