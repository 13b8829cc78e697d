"""The monotone functions round a sum, as in `sqrt(sum(…)) <= 5`. Only the sum need be modelled."""

import math

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.operators import floats, opcodes
from afm_cli.operators.table import shapes
from afm_cli.search.parts.dependence import Dependence
from afm_cli.support.arrays import Floats

_MONOTONE_ABOVE_ZERO = (opcodes.DIVIDE, opcodes.POWER, opcodes.WHOLE_POWER)
_IS_MONOTONE = [shape.is_monotone for shape in shapes()]


class Wrapping:
    """The cost or a row, as a function that rises with `sign` times the node `inner`."""

    def __init__(
        self, graph: Graph, lower: Floats, upper: Floats, dependence: Dependence, root: int
    ) -> None:
        """The bounds are by node, and follow from the rows."""
        self._graph, self._lower, self._upper, self._dependence = graph, lower, upper, dependence
        self._chain = [root]  # from the outside in
        while (inside := self._inside(self._chain[-1])) is not None:
            self._chain.append(inside)
        while len(self._chain) > 1 and graph.op[self._chain[-2]] == opcodes.SUM:
            self._chain.pop()
        self.inner = self._chain[-1]
        at_lower, at_upper = (self._root_at(end[self.inner]) for end in (lower, upper))
        if math.isnan(at_lower - at_upper):
            self._chain, self.inner = [root], root
        self.sign = -1 if at_lower > at_upper else 1

    def _inside(self, node: int) -> int | None:
        """The one argument that varies, if the node is monotone in it."""
        graph, op = self._graph, self._graph.op[node]
        args = graph.args(node).tolist()
        varying = [arg for arg in args if self._dependence.supports[arg] != frozenset()]
        if len(varying) != 1 or (graph.partner[graph.terms(node)] >= 0).any():
            return None
        is_positive = self._lower[varying[0]] >= 0
        is_monotone = op in (opcodes.SUM, opcodes.PRODUCT) or _IS_MONOTONE[op]
        return varying[0] if is_monotone or (op in _MONOTONE_ABOVE_ZERO and is_positive) else None

    @property
    def sides(self) -> tuple[float, float]:
        """What the row asks of the signed inner node. Propagation has inverted the functions."""
        root, inner = self._chain[0], self.inner
        lhs, rhs = self._graph.lhs[root], self._graph.rhs[root]
        if inner == root:
            return lhs, rhs
        least, most = sorted([self.sign * self._lower[inner], self.sign * self._upper[inner]])
        return least if lhs > -math.inf else lhs, most if rhs < math.inf else rhs

    def value_at(self, signed: float) -> float:
        """The root's value where the signed inner node has this one, or the nearest that it can."""
        if len(self._chain) == 1:
            return signed
        ends = self._lower[self.inner], self._upper[self.inner]
        return self._root_at(float(np.clip(self.sign * signed, *ends)))

    def _root_at(self, value: float) -> float:
        graph = self._graph
        for inside, node in zip(self._chain[:0:-1], self._chain[-2::-1]):
            args = graph.args(node)
            values = np.where(args == inside, value, self._lower[args])
            if graph.op[node] == opcodes.SUM:
                value = graph.constant[node] + graph.weight[graph.terms(node)] @ values
            elif graph.op[node] == opcodes.PRODUCT:
                value = values.prod()
            else:
                second = values[1] if len(values) > 1 else graph.constant[node]
                value = floats.evaluate(graph.op[node], values[0], second)
        return float(value)
