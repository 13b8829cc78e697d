"""Reads a node as a weighted sum, through any sums that it is made of."""

from typing import NamedTuple

from afm_cli.compiler.graph import Graph
from afm_cli.operators import opcodes

_DEEPEST = 6  # sums in sums
_LONGEST = 50  # terms


class FlatSum(NamedTuple):
    weights: dict[int, float]
    constant: float

    def times(self, factor: float) -> "FlatSum":
        weights = {node: factor * weight for node, weight in self.weights.items()}
        return FlatSum(weights, factor * self.constant)


class LinearReader:
    def __init__(self, graph: Graph) -> None:
        is_linear = (graph.op == opcodes.SUM) & (graph.term_counts <= _LONGEST)
        is_linear[graph.owner[graph.partner >= 0]] = False
        self._is_linear = (is_linear | (graph.op == opcodes.CONSTANT)).tolist()
        self._first, self._constant = graph.first.tolist(), graph.constant.tolist()
        self._arg, self._weight = graph.arg.tolist(), graph.weight.tolist()

    def read(self, root: int) -> FlatSum:
        weights, constant, pending = dict[int, float](), 0.0, [(root, 1.0, 0)]
        while pending:
            node, factor, depth = pending.pop()
            if self._is_linear[node] and depth < _DEEPEST:
                constant += factor * self._constant[node]
                for term in range(self._first[node], self._first[node + 1]):
                    pending.append((self._arg[term], factor * self._weight[term], depth + 1))
            else:
                weights[node] = weights.get(node, 0) + factor
        return FlatSum({node: weight for node, weight in weights.items() if weight}, constant)
