"""An ejection chain: each change mends a row that the one before it has made worse. Compiled."""

from afm_cli.engines.evaluation.penalties import Penalties
from afm_cli.operators import opcodes
from afm_cli.search.local.moves.kit import Kit
from afm_cli.search.local.moves.move import Move
from afm_cli.support import libm, tolerances
from afm_cli.support.arrays import Ints

_ALMOST_WHOLE = tolerances.ALMOST_WHOLE
_NONE = -1
_SHORTEST_CHAIN = 2
_PLACE_WORK, _LEVEL_WORK, _EDGE_WORK = 2, 12, 5


class Repair(Move):
    def __init__(self, kit: Kit, is_focused: bool) -> None:
        """A chain starts with a step, or if it `is_focused` at a broken row, as in WalkSAT."""
        super().__init__(kit)
        graph, links = kit.terrain.graph, kit.terrain.links
        self._is_focused: bool = is_focused
        self._penalties: Penalties = kit.state.penalties
        self._op: Ints = graph.op
        self._term_counts: Ints = graph.term_counts
        self._first_incoming: Ints = links.first_incoming
        self._incoming: Ints = links.incoming
        self._variable_of: Ints = links.indicators.variable
        self._value_of: Ints = links.indicators.value
        self._longest: int = kit.parameters.longest_chain
        self._tries: int = kit.parameters.tries
        self._candidate_doublings: int = kit.parameters.candidate_doublings
        self._wish: float = 0.0  # the value for the variable that `_trace_down` has found

    def make(self, j: int, allowed: float) -> bool:
        broken = self._penalties.broken_count
        if self._is_focused and broken:
            self._mend(self._penalties.broken[self._random.below(broken)])
        else:
            self._editor.put(j, self._stepped(j))
        self._editor.finish()
        for _ in range(_SHORTEST_CHAIN + self._random.below(self._longest)):
            row = self._worsened_row()
            if row == _NONE or not self._mend(row):
                break
            self._editor.finish()
        return True

    def _worsened_row(self) -> int:
        """A random one of the rows that this move has made worse."""
        found, count = _NONE, 0
        self._values.work += _PLACE_WORK * self._values.changed_count
        for k in range(self._values.changed_count):
            row = self._values.changed[k]
            if row < self._state.nodes and self._is_worse(row):
                count += 1
                found = row if self._random.below(count) == 0 else found
        return found

    def _is_worse(self, row: int) -> bool:
        if not self._penalties.is_watched[row]:
            return False
        excess = self._penalties.excess(row, self._value[row])
        return excess > 0 and excess > self._penalties.excess(row, self._values.before[row])

    def _mend(self, row: int) -> bool:
        """Makes the best of a few changes that would mend the row. False if it finds none."""
        value = self._value[row]
        needed = min(max(value, self._penalties.lhs[row]), self._penalties.rhs[row]) - value
        best, best_value, least_rise = _NONE, 0.0, libm.INFINITY
        wanted = 1 << self._random.below(self._candidate_doublings)
        for _ in range(min(self._tries, 2 * (self._term_counts[row] + 1))):
            j = self._trace_down(row, needed)
            if j != _NONE and not self._values.has_changed(j) and self._wish != self._value[j]:
                rise = self._estimate(j, self._wish)
                if rise < least_rise:
                    best, best_value, least_rise = j, self._wish, rise
                wanted -= 1
                if not wanted:
                    break
        if best != _NONE:
            self._editor.put(best, best_value)
        return best != _NONE

    def _trace_down(self, node: int, change: float) -> int:
        """Goes down from a node, at random, to a variable that could change it by this much."""
        while node >= self._state.variables:
            self._values.work += _LEVEL_WORK
            if self._variable_of[node] != _NONE:
                return self._switching(node)
            edge = self._edge_into(node, change)
            if edge == _NONE:
                return _NONE
            change = self._change_below(edge, change)
            node = self._edge_from[edge]
        if self._lower[node] == self._upper[node] or change != change:
            return _NONE
        if self._is_whole[node] and change > 0:
            change = libm.ceil(change - _ALMOST_WHOLE)
        elif self._is_whole[node]:
            change = libm.floor(change + _ALMOST_WHOLE)
        wish = self._value[node] + change if change != 0 else self._stepped(node)
        self._wish = min(max(wish, self._lower[node]), self._upper[node])
        return node

    def _edge_into(self, node: int, change: float) -> int:
        """A random edge into a node, but none from an indicator that can only go the wrong way."""
        first = self._first_incoming[node]
        count = self._first_incoming[node + 1] - first
        for _ in range(count):
            edge = self._incoming[first + self._random.below(count)]
            child = self._edge_from[edge]
            if self._variable_of[child] == _NONE:
                return edge
            self._values.work += _PLACE_WORK
            below = self._change_below(edge, change)
            if below == 0 or (below < 0) == (self._value[child] == 1):
                return edge
        return _NONE

    def _switching(self, indicator: int) -> int:
        """An indicator's variable, with a value that turns the indicator on or off.

        The value that the chain's first variable has left is a likely place, as it has room now.
        """
        j = self._variable_of[indicator]
        if self._lower[j] == self._upper[j]:
            return _NONE
        if self._value[indicator] == 0:
            wish = 1.0 * self._value_of[indicator]
        elif self._values.moved_count and self._random.below(2):
            wish = libm.rint(self._values.before[self._values.moved[0]])
        else:
            wish = self._stepped(j)
        self._wish = min(max(wish, self._lower[j]), self._upper[j])
        return j

    def _change_below(self, edge: int, change: float) -> float:
        """What the edge's lower end has to do for this change of its upper end; 0 if unknown."""
        node, child = self._edge_to[edge], self._edge_from[edge]
        op = self._op[node]
        if op == opcodes.SUM:
            slope = self._gains.derivative(edge)
            return change / slope if slope != 0 else 0.0
        if op in (opcodes.MIN, opcodes.MAX):
            return change + (self._value[node] - self._value[child])
        if op == opcodes.ABS:
            return change if self._value[child] > 0 else -change
        return 0.0

    def _estimate(self, j: int, value: float) -> float:
        """The rise in the cost and in the weighted rows that are sums of the variable, or of its
        indicators."""
        rise = self._rise_of_sums(j, value)
        if self._state.switches.slot_count[j]:
            rise += self._rise_of_sums(self._state.switches.node_of(j, self._value[j]), 0.0)
            rise += self._rise_of_sums(self._state.switches.node_of(j, value), 1.0)
        return rise

    def _rise_of_sums(self, term: int, value: float) -> float:
        if term == _NONE:
            return 0.0
        rise, first, stop = 0.0, self._first_edge[term], self._first_edge[term + 1]
        self._values.work += _EDGE_WORK * (stop - first)
        for edge in range(first, stop):
            node = self._edge_to[edge]
            if self._op[node] == opcodes.SUM:
                change = self._gains.change_along(edge, self._value[term], value)
                was = self._penalties.excess(node, self._value[node])
                now = self._penalties.excess(node, self._value[node] + change)
                rise += self._penalties.scale * self._penalties.weight[node] * (now - was)
                rise += change if node == self._state.cost else 0.0
        return rise
