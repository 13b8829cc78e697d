"""The interface of a move, and the random step that most moves begin with. Compiled."""

from afm_cli.engines.evaluation.gains import Gains
from afm_cli.engines.evaluation.state import State
from afm_cli.engines.evaluation.values import Values
from afm_cli.search.chance.randomness import RandomGenerator
from afm_cli.search.local.editor import Editor
from afm_cli.search.local.moves.kit import Kit
from afm_cli.support import libm
from afm_cli.support.arrays import Floats, Ints

_FEW_VALUES = 3  # among which only unit steps are taken


class Move:
    def __init__(self, kit: Kit) -> None:
        terrain, links, parameters = kit.terrain, kit.terrain.links, kit.parameters
        self._state: State = kit.state
        self._values: Values = kit.state.values
        self._gains: Gains = kit.state.gains
        self._editor: Editor = kit.editor
        self._random: RandomGenerator = kit.random
        self._value: Floats = kit.state.value
        self._lower: Floats = terrain.lower
        self._upper: Floats = terrain.upper
        self._is_whole: Ints = terrain.graph.is_whole
        self._group: Ints = terrain.groups.group
        self._is_nominal: Ints = terrain.is_nominal.astype(int)
        self._first_edge: Ints = links.first_edge
        self._edge_from: Ints = links.edge_from
        self._edge_to: Ints = links.edge_to
        self._edge_to_cost: Ints = links.edge_to_cost
        self._far_odds: int = parameters.far_odds
        self._widest_for_anywhere: float = parameters.widest_for_anywhere
        self._shortest_real_step: float = parameters.shortest_real_step
        self._open_range: float = parameters.open_range
        self._open_range_growth: float = parameters.open_range_growth

    def make(self, j: int, allowed: float) -> bool:
        """Makes the move through the editor and finishes it. It is variable j's turn.

        It may return False instead, with nothing changed, if the cost would clearly rise by more
        than is `allowed`.
        """
        return False

    def _cost_change(self, j: int, value: float) -> float:
        """The change in the cost through a variable's own terms, if it took this value."""
        edge = self._edge_to_cost[j]
        return self._gains.change_along(edge, self._value[j], value) if edge >= 0 else 0.0

    def _stepped(self, j: int) -> float:
        """Another value for the variable. A distance is as likely to be 1 to 10 as 100 to 1000."""
        old, low, high = self._value[j], self._lower[j], self._upper[j]
        span = high - low
        if self._is_whole[j] and span == 1:
            return low + high - old
        if self._is_whole[j] and self._goes_anywhere(j, span):
            value = low + self._random.below(libm.truncate(span))
            return value + 1 if value >= old else value
        distance = self._distance(j, span)
        rises = old <= low or (old < high and self._random.below(2) == 0)
        return min(old + distance, high) if rises else max(old - distance, low)

    def _goes_anywhere(self, j: int, span: float) -> bool:
        if self._group[j] >= 0 or self._is_nominal[j]:
            return True
        return span < self._widest_for_anywhere and self._random.below(self._far_odds) == 0

    def _distance(self, j: int, span: float) -> float:
        if span == libm.INFINITY:
            span = self._open_range + self._open_range_growth * libm.fabs(self._value[j])
        elif not self._is_whole[j] and self._random.below(self._far_odds) == 0:
            return span  # many reals belong at a bound
        if not self._is_whole[j]:
            return span * libm.pow(self._shortest_real_step, self._random.uniform())
        if span > _FEW_VALUES and self._random.below(2):
            return libm.floor(libm.pow(span, self._random.uniform()))
        return 1.0
