"""Says which node is the indicator of a variable's value. Compiled."""

from afm_cli.compiler.graph import Graph
from afm_cli.compiler.indicators import Indicators
from afm_cli.support import libm
from afm_cli.support.arrays import Floats, Ints

_NONE = -1


class IndicatorSlots:
    def __init__(self, graph: Graph, indicators: Indicators) -> None:
        self.slot_count: Ints = indicators.slot_counts
        self._first_slot: Ints = indicators.first_slot
        self._node_at: Ints = indicators.node_at
        self._lower: Floats = graph.lower

    def node_of(self, variable: int, value: float) -> int:
        """-1 if there is none."""
        place = value - self._lower[variable]
        if not 0 <= place < self.slot_count[variable] or place != libm.truncate(place):
            return _NONE
        return self._node_at[self._first_slot[variable] + libm.truncate(place)]
