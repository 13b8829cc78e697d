"""The required `or`s of a flat graph. Each is a minimum of sides that has to be at most 0."""

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.operators import opcodes
from afm_cli.support.arrays import Bools, Floats, Ints


def is_required(graph: Graph, op: int) -> Bools:
    """Whether each node has this operator, and is a violation that a constraint holds to 0."""
    return (graph.op == op) & (graph.rhs == 0) & (graph.lhs == -np.inf)


def is_disjunction(graph: Graph) -> Bools:
    return is_required(graph, opcodes.MIN)


class Disjunctions:
    def __init__(self, graph: Graph, is_wanted: Bools) -> None:
        """Holds those of the graph's disjunctions that are wanted, by node."""
        is_held = is_disjunction(graph) & is_wanted
        self.nodes = np.flatnonzero(is_held)
        self.sides = graph.arg[is_held[graph.owner]]
        self._counts = graph.term_counts[self.nodes]

    def __len__(self) -> int:
        return len(self.nodes)

    def sides_taken(self, values: Floats) -> Ints:
        """The side of each disjunction that holds with the most room. `values` is by node."""
        order = np.lexsort((values[self.sides], np.arange(len(self)).repeat(self._counts)))
        return self.sides[order[self._counts.cumsum() - self._counts]]
