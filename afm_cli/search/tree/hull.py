"""Constructive disjunction: what holds in each slice of a variable's range holds anyway.

Compiled, with the GIL.
"""

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.engines.propagation.domains import Domains
from afm_cli.search.tree.depth_first import DepthFirstSearch
from afm_cli.support import libm, tolerances
from afm_cli.support.arrays import Floats, Ints

_FARTHEST = tolerances.FARTHEST


class Hull:
    def __init__(self, graph: Graph, search: DepthFirstSearch) -> None:
        self._search: DepthFirstSearch = search
        self._domains: Domains = search.domains
        self._is_whole: Ints = graph.is_whole
        self._is_optional: Ints = graph.is_optional
        # Only a node that the first living slice narrows can be narrowed by all.
        self._nodes: Ints = np.zeros(graph.nodes, int)
        self._node_count: int = 0
        self._alive: int = 0  # slices
        self._narrowed_in: Ints = np.zeros(graph.nodes, int)  # so many of those
        self._low: Floats = np.zeros(graph.nodes)
        self._high: Floats = np.zeros(graph.nodes)

    def probe(self, j: int, slices: int, cutoff: float) -> int:
        """Narrows the root to the hull of a variable's slices, and says how many it has tried.

        Says how many slices it has tried.
        """
        low, high = self._domains.lower[j], self._domains.upper[j]
        if self._search.has_failed or low == high or max(-low, high) > _FARTHEST:
            return 0
        width = (high - low + self._is_whole[j]) / slices
        is_by_value = width == 1 and self._is_whole[j] != 0
        self._alive = self._node_count = 0
        for k in range(slices):
            start = low + k * width
            end = start if is_by_value else low + (k + 1) * width
            outer = self._domains.open_level()
            if self._search.holds(j, start, high if k + 1 == slices else end, cutoff):
                self._widen()
            self._domains.undo_level(outer)
        self._search.begin_at_root(self._narrow_to_hull() and self._search.fixpoint.propagate())
        return slices

    def _widen(self) -> None:
        for entry in range(self._domains.trail.level_start, self._domains.trail.length):
            node = self._domains.trail.node[entry]
            if not self._alive:
                self._nodes[self._node_count] = node
                self._node_count += 1
                self._low[node], self._high[node] = libm.INFINITY, -libm.INFINITY
            if self._narrowed_in[node] == self._alive:
                self._narrowed_in[node] += 1
                self._low[node] = min(self._low[node], self._domains.lower[node])
                self._high[node] = max(self._high[node], self._domains.upper[node])
        self._alive += 1

    def _narrow_to_hull(self) -> bool:
        holds = self._alive > 0
        for k in range(self._node_count):
            node = self._nodes[k]
            if self._narrowed_in[node] == self._alive and not self._is_optional[node]:
                holds = holds and self._domains.narrow(node, self._low[node], self._high[node])
            self._narrowed_in[node] = 0
        return holds
