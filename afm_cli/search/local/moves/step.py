"""One variable takes another value: a flip, a step, or in a group an exchange. Compiled."""

from afm_cli.search.local.moves.kit import Kit
from afm_cli.search.local.moves.move import Move
from afm_cli.support.arrays import Ints


class SingleStep(Move):
    def __init__(self, kit: Kit) -> None:
        super().__init__(kit)
        self._is_plain: Ints = kit.terrain.is_plain.astype(int)

    def make(self, j: int, allowed: float) -> bool:
        value = self._stepped(j)
        if self._is_plain[j] and self._cost_change(j, value) > allowed:
            return False
        self._editor.put(j, value)
        self._editor.finish()
        return True
