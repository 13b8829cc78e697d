"""A cost that is the largest of many parts tells a walk nothing about all the others.

So each part can be made a row that has to beat the best cost so far.
"""

import math

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.evaluation.state import State
from afm_cli.operators.opcodes import MAX, MIN, SUM


class Peaks:
    def __init__(self, graph: Graph, state: State) -> None:
        node, self._sign = graph.cost, 1
        terms = slice(graph.first[node], graph.first[node + 1])
        is_plain = (
            graph.op[node] == SUM and not graph.constant[node] and (graph.partner[terms] < 0).all()
        )
        if is_plain and graph.weight[terms].tolist() == [-1]:  # the least of them, maximised
            node, self._sign = graph.arg[terms.start], -1
        is_peak = graph.op[node] == (MAX if self._sign > 0 else MIN)
        self.parts = graph.arg[graph.first[node] : graph.first[node + is_peak]]
        self._own = graph.ceiling if self._sign > 0 else graph.floor
        self._ends, self._limit = self._own.copy(), math.inf
        setattr(state, "ceiling" if self._sign > 0 else "floor", self._ends)

    def hold_below(self, limit: float) -> bool:
        """Says whether that changes anything."""
        if limit == self._limit or not len(self.parts):
            return False
        self._ends[self.parts] = self._sign * np.minimum(self._sign * self._own[self.parts], limit)
        self._limit = limit
        return True
