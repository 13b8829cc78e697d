"""Two values change places along a chain of variables that must differ (Kempe). Compiled.

So it breaks no `alldifferent`, however they overlap, as in a timetable or a colouring.
"""

from afm_cli.search.local.moves.kit import Kit
from afm_cli.search.local.moves.move import Move
from afm_cli.support.arrays import Ints

_RIVAL_WORK = 2


class KempeChain(Move):
    def __init__(self, kit: Kit) -> None:
        super().__init__(kit)
        rivals = kit.terrain.rivals
        self._first_rival: Ints = rivals.first
        self._rival: Ints = rivals.rival

    def make(self, j: int, allowed: float) -> bool:
        one, other = self._value[j], self._stepped(j)
        self._editor.put(j, other)
        link = 0
        while link < self._values.moved_count:
            moved = self._values.moved[link]
            self._displace_rivals(moved, one if self._value[moved] == other else other)
            link += 1
        self._editor.finish()
        return True

    def _displace_rivals(self, j: int, vacated: float) -> None:
        """Gives a variable's old value to those of its rivals that hold its new one."""
        first, stop = self._first_rival[j], self._first_rival[j + 1]
        self._values.work += _RIVAL_WORK * (stop - first)
        for k in range(first, stop):
            rival = self._rival[k]
            if self._value[rival] == self._value[j] and not self._values.has_changed(rival):
                self._editor.put(rival, vacated)
