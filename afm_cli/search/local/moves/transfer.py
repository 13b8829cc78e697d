"""A step is taken from one variable and given to another of the same sum. Compiled."""

from afm_cli.search.local.moves.kit import Kit
from afm_cli.search.local.moves.move import Move
from afm_cli.support.arrays import Ints


class Transfer(Move):
    def __init__(self, kit: Kit) -> None:
        super().__init__(kit)
        self._first_incoming: Ints = kit.terrain.links.first_incoming
        self._incoming: Ints = kit.terrain.links.incoming

    def make(self, j: int, allowed: float) -> bool:
        if self._first_edge[j] < self._first_edge[j + 1]:
            other = self._sibling(j)
            if other < self._state.variables and self._is_whole[other] == self._is_whole[j]:
                old = self._value[j]
                gives_one = self._is_whole[j] != 0 and self._random.below(2) != 0
                self._editor.put(j, old - 1 if gives_one else self._stepped(j))
                self._editor.put(other, self._value[other] + old - self._value[j])
        self._editor.finish()
        return True

    def _sibling(self, j: int) -> int:
        """An argument of one of the variable's parents, at random."""
        first, stop = self._first_edge[j], self._first_edge[j + 1]
        parent = self._edge_to[first + self._random.below(stop - first)]
        first, stop = self._first_incoming[parent], self._first_incoming[parent + 1]
        return self._edge_from[self._incoming[first + self._random.below(stop - first)]]
