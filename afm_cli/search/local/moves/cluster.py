"""Steps a chain of variables that products in the cost tie together, until that gains. Compiled.

This is a variable-depth search, in the manner of Kernighan and Lin.
"""

from afm_cli.search.local.moves.kit import Kit
from afm_cli.search.local.moves.move import Move
from afm_cli.support import libm
from afm_cli.support.arrays import Ints

_NONE = -1
_NEIGHBOUR_WORK = 10


class Cluster(Move):
    def __init__(self, kit: Kit) -> None:
        super().__init__(kit)
        self._first_pair: Ints = kit.terrain.links.first_pair
        self._pair_edge: Ints = kit.terrain.links.pair_edge
        self._longest: int = kit.parameters.longest_chain
        self._neighbours: int = kit.parameters.neighbours

    def make(self, j: int, allowed: float) -> bool:
        cost = self._value[self._state.cost]
        self._editor.put(j, self._stepped(j))
        self._editor.finish()
        for _ in range(1 + self._random.below(self._longest)):
            if self._values.moved_count > 1 and self._value[self._state.cost] < cost:
                break
            if self._values.moved_count:
                self._grow()
            self._editor.finish()
        return True

    def _grow(self) -> None:
        """Adds to the move a step of the best among a few neighbours."""
        best, best_value, least_rise = _NONE, 0.0, libm.INFINITY
        for _ in range(self._neighbours):
            j = self._neighbour()
            if j != _NONE and not self._values.has_changed(j) and self._lower[j] < self._upper[j]:
                value = self._stepped(j)
                rise = self._cost_change(j, value)
                if rise < least_rise:
                    best, best_value, least_rise = j, value, rise
        if best != _NONE:
            self._editor.put(best, best_value)

    def _neighbour(self) -> int:
        """A variable that shares a product with one of those moved, if it finds one."""
        edge = self._edge_to_cost[self._values.moved[self._random.below(self._values.moved_count)]]
        count = self._first_pair[edge + 1] - self._first_pair[edge] if edge >= 0 else 0
        if not count:
            return _NONE
        self._values.work += _NEIGHBOUR_WORK
        other = self._edge_from[self._pair_edge[self._first_pair[edge] + self._random.below(count)]]
        return other if other < self._state.variables else _NONE
