"""A knapsack bound: with a linear cost, meeting a row costs at least its gap at the cheapest rate.

Compiled.
"""

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.engines.propagation.domains import Domains
from afm_cli.engines.propagation.sizes import Sizes
from afm_cli.operators import opcodes
from afm_cli.support import libm, tolerances
from afm_cli.support.arrays import Floats, Ints

_SAFETY = tolerances.SAFETY
_MOST_ROWS = 10
_NONE = -1
_TERM_WORK = 4


class CostRates:
    def __init__(self, graph: Graph, domains: Domains, sizes: Sizes) -> None:
        self._domains: Domains = domains
        self._cost: int = graph.cost
        self._first: Ints = graph.first
        self._arg: Ints = graph.arg
        self._weight: Floats = graph.weight
        self._constant: Floats = graph.constant
        self._lhs: Floats = graph.lhs
        self._rhs: Floats = graph.rhs

        unit_costs = np.zeros(graph.nodes)
        unit_costs[graph.args(graph.cost)] = graph.weight[graph.terms(graph.cost)]
        self._unit_cost: Floats = unit_costs
        is_linear = (sizes.is_exact == 1) & (graph.op == opcodes.SUM)
        is_linear[graph.owner[(graph.partner >= 0) | (graph.arg >= graph.variables)]] = False
        is_long = 2 * graph.term_counts > graph.term_counts[graph.cost]
        suits = is_linear & is_linear[graph.cost] & graph.is_row & is_long
        self.rows: Ints = np.flatnonzero(suits)[:_MOST_ROWS]

    def unaffordable_row(self, cutoff: float) -> int:
        """A row that cannot be met within the cut-off, or -1."""
        if not len(self.rows) or cutoff == libm.INFINITY:
            return _NONE
        budget = cutoff - self._at_cheapest(self._cost)
        for k in range(len(self.rows)):
            row = self.rows[k]
            value = self._at_cheapest(row)
            gap = min(max(value, self._lhs[row]), self._rhs[row]) - value
            if gap and self._cheapest_rate(row, gap) * libm.fabs(gap) * (1 - _SAFETY) > budget:
                return row
        return _NONE

    def _at_cheapest(self, node: int) -> float:
        """A row's value with each variable at the end that the cost prefers."""
        total = self._constant[node]
        self._domains.work += _TERM_WORK * (self._first[node + 1] - self._first[node])
        for term in range(self._first[node], self._first[node + 1]):
            j = self._arg[term]
            value = self._domains.lower[j] if self._unit_cost[j] >= 0 else self._domains.upper[j]
            total += self._weight[term] * value
        return total

    def _cheapest_rate(self, row: int, gap: float) -> float:
        rate = libm.INFINITY
        for term in range(self._first[row], self._first[row + 1]):
            j, weight = self._arg[term], self._weight[term]
            helps = (weight * gap > 0) == (self._unit_cost[j] >= 0)
            if helps and self._domains.lower[j] < self._domains.upper[j]:
                rate = min(rate, libm.fabs(self._unit_cost[j] / weight))
        return rate
