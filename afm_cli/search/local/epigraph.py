"""Epigraph constraints: each part of a cost that is a maximum has to beat the best cost so far.

The maximum alone tells a walk nothing about its other parts.
"""

import math

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.engines.evaluation.penalties import Penalties
from afm_cli.operators import opcodes
from afm_cli.support.arrays import Ints


def epigraph_parts(graph: Graph) -> tuple[Ints, int]:
    """The parts, and 1 if the cost is their maximum or -1 if it is their negated minimum."""
    node, sign, terms = graph.cost, 1, graph.terms(graph.cost)
    is_plain = graph.op[node] == opcodes.SUM and (graph.partner[terms] < 0).all()
    if is_plain and not graph.constant[node] and graph.weight[terms].tolist() == [-1]:
        node, sign = graph.arg[terms.start], -1
    is_extreme = graph.op[node] == (opcodes.MAX if sign > 0 else opcodes.MIN)
    return graph.args(node) if is_extreme else np.empty(0, dtype=int), sign


class Epigraph:
    def __init__(self, graph: Graph, penalties: Penalties) -> None:
        self._graph, self._penalties = graph, penalties
        self.parts, self._sign = epigraph_parts(graph)
        self._cutoff = math.inf

    def hold_below(self, cutoff: float) -> bool:
        """Caps the parts of a maximum at the cut-off, and says whether that changes anything."""
        if cutoff == self._cutoff or not len(self.parts):
            return False
        lhs, rhs, parts = self._graph.lhs.copy(), self._graph.rhs.copy(), self.parts
        if self._sign > 0:
            rhs[parts] = np.minimum(rhs[parts], cutoff)
        else:
            lhs[parts] = np.maximum(lhs[parts], -cutoff)
        self._penalties.set_sides(lhs, rhs)
        self._cutoff = cutoff
        return True
