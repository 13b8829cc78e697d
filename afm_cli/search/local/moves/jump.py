"""A variable goes to where one of its rows is tight, or a quadratic is least. Compiled.

These are the jump values of Feasibility Jump, tried one at a time.
"""

from afm_cli.operators import opcodes
from afm_cli.search.local.moves.kit import Kit
from afm_cli.search.local.moves.move import Move
from afm_cli.support import libm
from afm_cli.support.arrays import Floats, Ints


class Jump(Move):
    def __init__(self, kit: Kit) -> None:
        super().__init__(kit)
        self._is_plain: Ints = kit.terrain.is_plain.astype(int)
        self._op: Ints = kit.terrain.graph.op
        self._square: Floats = kit.terrain.links.square

    def make(self, j: int, allowed: float) -> bool:
        value = self._value[j]
        first, stop = self._first_edge[j], self._first_edge[j + 1]
        if first < stop:
            value += self._distance_along(first + self._random.below(stop - first))
            value = min(max(value, self._lower[j]), self._upper[j])
        if value == self._value[j]:
            value = self._stepped(j)
        if self._is_plain[j] and self._cost_change(j, value) > allowed:
            return False
        self._editor.put(j, value)
        self._editor.finish()
        return True

    def _distance_along(self, edge: int) -> float:
        """0 if the edge's node suggests no value."""
        node, square, slope = self._edge_to[edge], self._square[edge], self._gains.derivative(edge)
        lhs, rhs = self._state.penalties.lhs[node], self._state.penalties.rhs[node]
        side = lhs if lhs > -libm.INFINITY else rhs
        is_row = side < libm.INFINITY
        is_linear_cost = not is_row and square == 0 and node == self._state.cost
        if self._op[node] != opcodes.SUM or slope == 0 or is_linear_cost:
            return 0.0
        if not is_row and square != 0:
            distance = -slope / (2 * square)
        else:  # a sum that is no row may be inside a square, an absolute value or an `or`
            distance = ((side if is_row else 0.0) - self._value[node]) / slope
        if not self._is_whole[self._edge_from[edge]]:
            return distance
        return libm.floor(distance) if self._random.below(2) else libm.ceil(distance)
