"""The element constraint: an entry of a table of numbers, at variable indices. Compiled."""

from afm_cli.compiler.graph import Graph
from afm_cli.engines.propagation.domains import Domains
from afm_cli.engines.propagation.propagator import Propagator
from afm_cli.engines.propagation.sizes import Sizes
from afm_cli.operators import intervals
from afm_cli.support import libm, tolerances
from afm_cli.support.arrays import Floats

_TABLE_ULPS = tolerances.TABLE_ULPS
_LONGEST_SCAN = 5000  # entries
_ENTRY_WORK = 3
_NONE = -1


class ElementPropagator(Propagator):
    """Propagates a table look-up, once at most one of its indexes is open."""

    def __init__(self, graph: Graph, domains: Domains, sizes: Sizes) -> None:
        super().__init__(graph, domains, sizes)
        self._table: Floats = graph.table

    def propagate(self, node: int) -> bool:
        start, open_index, stride = self._constant[node], _NONE, 0.0
        for term in range(self._first[node], self._first[node + 1]):
            index = self._arg[term]
            if self._lower[index] == self._upper[index]:
                start += self._weight[term] * self._lower[index]
            elif open_index != _NONE or self._upper[index] - self._lower[index] > _LONGEST_SCAN:
                return True
            else:
                open_index, stride = index, self._weight[term]
        return self._scan(node, open_index, start, stride)

    def _scan(self, node: int, index: int, start: float, stride: float) -> bool:
        first = 0 if index == _NONE else libm.truncate(self._lower[index])
        last = 0 if index == _NONE else libm.truncate(self._upper[index])
        low, high, first_fit, last_fit = libm.INFINITY, -libm.INFINITY, last, first
        self._domains.work += _ENTRY_WORK * (last - first + 1)
        for k in range(first, last + 1):
            below = above = self._table[libm.truncate(start + stride * k)]
            if not self._is_whole[node]:
                below, above = intervals.outward(below, above, _TABLE_ULPS)
            if below <= self._upper[node] and above >= self._lower[node]:
                low, high = min(low, below), max(high, above)
                first_fit, last_fit = min(first_fit, k), k
        if not self._domains.enclose(node, low, high):
            return False
        if index == _NONE or self._is_optional[node]:
            return True
        return self._domains.narrow(index, first_fit, last_fit)
