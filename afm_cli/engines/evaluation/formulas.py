"""The value of a node, worked out afresh from those of its arguments. Compiled."""

from afm_cli.compiler.graph import Graph
from afm_cli.engines.evaluation.values import Values
from afm_cli.operators import floats, opcodes
from afm_cli.support import libm
from afm_cli.support.arrays import Floats, Ints

_NODE_WORK, _TERM_WORK, _FUNCTION_WORK = 4, 2, 10


class Formulas:
    def __init__(self, graph: Graph, is_read: Ints, values: Values) -> None:
        self._values: Values = values
        self._value: Floats = values.current
        self._is_read: Ints = is_read
        self._op: Ints = graph.op
        self._first: Ints = graph.first
        self._constant: Floats = graph.constant
        self._lower: Floats = graph.lower
        self._upper: Floats = graph.upper
        self._arg: Ints = graph.arg
        self._partner: Ints = graph.partner
        self._weight: Floats = graph.weight
        self._table: Floats = graph.table

    def value_of(self, node: int) -> float:
        """Computes a node from its arguments. It must be no variable or global constraint."""
        op, first, stop = self._op[node], self._first[node], self._first[node + 1]
        self._values.work += _NODE_WORK + _TERM_WORK * (
            1 if op == opcodes.ELEMENT else stop - first
        )
        if op == opcodes.CONSTANT:
            return self._constant[node]
        if op == opcodes.SUM:
            return self._sum(node)
        if op == opcodes.LOOK_UP:
            return self._entry(node)
        if op in (opcodes.MIN, opcodes.MAX):
            return self._extreme(first, stop, op == opcodes.MIN)
        a = self._value[self._arg[first]]
        if op == opcodes.IF_ELSE:
            return self._value[self._arg[first + (1 if a > 0.5 else 2)]] if a == a else a
        if op == opcodes.ELEMENT:
            is_inside = 0 <= a < stop - first - 1
            return self._value[self._arg[first + 1 + libm.truncate(a)]] if is_inside else libm.NAN
        if stop - first == 2:
            b = self._value[self._arg[first + 1]]
            return a * b if op == opcodes.PRODUCT else floats.evaluate(op, a, b)
        if op != opcodes.WHOLE_POWER:
            self._values.work += _FUNCTION_WORK
        return floats.evaluate(op, a, self._constant[node])

    def _sum(self, node: int) -> float:
        total = self._constant[node]
        for term in range(self._first[node], self._first[node + 1]):
            x, y = self._arg[term], self._partner[term]
            factor = self.value_of(x) if self._is_read[x] else self._value[x]
            total += self._weight[term] * (factor if y < 0 else factor * self._value[y])
        return total

    def _entry(self, node: int) -> float:
        place = self._constant[node]
        for term in range(self._first[node], self._first[node + 1]):
            index = self._arg[term]
            if not self._lower[index] <= self._value[index] <= self._upper[index]:
                return libm.NAN
            place += self._weight[term] * self._value[index]
        return self._table[libm.truncate(libm.rint(place))]

    def _extreme(self, first: int, stop: int, is_minimum: bool) -> float:
        best = self._value[self._arg[first]]
        for term in range(first + 1, stop):
            other = self._value[self._arg[term]]
            if other != other or (other < best if is_minimum else other > best):
                best = other
        return best
