"""Traces a relaxation's errors down to the variables whose ranges cause them. Compiled."""

from afm_cli.compiler.graph import Graph
from afm_cli.engines.propagation.domains import Domains
from afm_cli.operators import intervals
from afm_cli.support import libm, tolerances
from afm_cli.support.arrays import Floats, Ints

_FARTHEST, _TINY = tolerances.FARTHEST, tolerances.TINY


class ErrorShares:
    def __init__(self, graph: Graph, domains: Domains) -> None:
        self._lower: Floats = domains.lower
        self._upper: Floats = domains.upper
        self._variables: int = graph.variables
        self._first: Ints = graph.first
        self._arg: Ints = graph.arg
        self._partner: Ints = graph.partner
        self._weight: Floats = graph.weight

    def hand_down(self, errors: Floats) -> None:
        """Shares out each node's error among its arguments, by how wide they leave it."""
        for node in range(len(self._lower) - 1, self._variables - 1, -1):
            if not errors[node]:
                continue
            total = _TINY
            for term in range(self._first[node], self._first[node + 1]):
                total += self._width(term)
            for term in range(self._first[node], self._first[node + 1]):
                share = errors[node] * self._width(term) / total
                errors[self._arg[term]] += share
                if self._partner[term] >= 0:
                    errors[self._partner[term]] += share

    def _width(self, term: int) -> float:
        x, y = self._arg[term], self._partner[term]
        low, high = self._lower[x], self._upper[x]
        if x == y:
            low, high = intervals.whole_power(low, high, 2)
        elif y >= 0:
            low, high = intervals.product(low, high, self._lower[y], self._upper[y])
        return libm.fabs(self._weight[term]) * min(high - low, _FARTHEST)
