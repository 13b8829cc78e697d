"""The slope and curvature of each node against its own arguments, and the chain rule. Compiled.

An edge is a term's argument, or after all those a term's partner.
"""

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.operators import floats, opcodes
from afm_cli.support import libm
from afm_cli.support.arrays import Floats, Ints

_STEP = 1e-5  # of an argument's size; the slopes are exact, so their difference has ten digits
_STEP_AT_ZERO = 1e-8


class Partials:
    def __init__(self, graph: Graph, value: Floats) -> None:
        self._value: Floats = value
        self._variables: int = graph.variables
        self._nodes: int = graph.nodes
        self._terms: int = len(graph.arg)
        self._op: Ints = graph.op
        self._is_function: Ints = graph.is_function.astype(int)
        self._first: Ints = graph.first
        self._constant: Floats = graph.constant
        self._arg: Ints = graph.arg
        self._partner: Ints = graph.partner
        self._weight: Floats = graph.weight
        self.slope: Floats = np.zeros(2 * len(graph.arg))  # by edge
        # By node, for a function of x and y: against x twice, x and y, and y twice.
        self.curvature: Floats = np.zeros(3 * graph.nodes)

    def find_slopes(self) -> None:
        """A kink takes the slope of the side that is in use."""
        for node in range(self._variables, self._nodes):
            if self._is_function[node]:
                self._of_function(node)
            elif self._op[node] == opcodes.SUM:
                self._of_sum(node)
            else:
                chosen = self._chosen_term(node)
                for term in range(self._first[node], self._first[node + 1]):
                    self.slope[term] = 1.0 if term == chosen else 0.0

    def find_curvatures(self) -> None:
        for node in range(self._variables, self._nodes):
            if self._is_function[node]:
                self._curve(node)

    def chain_forward(self, gradient: Floats, target: Ints, edge: Ints, source: Ints) -> None:
        for k in range(len(target)):
            gradient[target[k]] += self.slope[edge[k]] * gradient[source[k]]

    def chain_backward(self, adjoint: Floats) -> None:
        for node in range(self._nodes - 1, self._variables - 1, -1):
            if adjoint[node] != 0:
                for term in range(self._first[node], self._first[node + 1]):
                    adjoint[self._arg[term]] += adjoint[node] * self.slope[term]

    def _of_sum(self, node: int) -> None:
        for term in range(self._first[node], self._first[node + 1]):
            self.slope[term] = self._weight[term]
            if self._partner[term] >= 0:
                self.slope[term] *= self._value[self._partner[term]]
                self.slope[self._terms + term] = self._weight[term] * self._value[self._arg[term]]

    def _of_function(self, node: int) -> None:
        first, last = self._first[node], self._first[node + 1] - 1
        x, y = self._value[self._arg[first]], self._second_argument(node)
        along_x, along_y = floats.slopes(self._op[node], x, y, self._value[node])
        self.slope[last] = along_y if libm.isfinite(along_y) else 0.0
        self.slope[first] = along_x if libm.isfinite(along_x) else 0.0

    def _second_argument(self, node: int) -> float:
        first, last = self._first[node], self._first[node + 1] - 1
        return self._value[self._arg[last]] if first < last else self._constant[node]

    def _chosen_term(self, node: int) -> int:
        op, first, stop = self._op[node], self._first[node], self._first[node + 1]
        if op == opcodes.IF_ELSE:
            return first + 1 if self._value[self._arg[first]] > 0.5 else first + 2
        if op == opcodes.ELEMENT and 0 <= self._value[self._arg[first]] < stop - first - 1:
            return first + 1 + libm.truncate(self._value[self._arg[first]])
        if op in (opcodes.MIN, opcodes.MAX):
            for term in range(first, stop):
                if self._value[self._arg[term]] == self._value[node]:
                    return term
        return stop

    def _curve(self, node: int) -> None:
        """Finds second derivatives by central differences, so that an operator needs no further
        rule.
        """
        op, x = self._op[node], self._value[self._arg[self._first[node]]]
        y = self._second_argument(node)
        step = _STEP * libm.fabs(x) if x != 0 else _STEP_AT_ZERO
        x_above, y_above = floats.slopes(op, x + step, y, floats.evaluate(op, x + step, y))
        x_below, y_below = floats.slopes(op, x - step, y, floats.evaluate(op, x - step, y))
        self._set_curvature(3 * node, x_above - x_below, step)
        self._set_curvature(3 * node + 1, y_above - y_below, step)
        if self._first[node + 1] - self._first[node] == 2:
            step = _STEP * libm.fabs(y) if y != 0 else _STEP_AT_ZERO
            x_above, y_above = floats.slopes(op, x, y + step, floats.evaluate(op, x, y + step))
            x_below, y_below = floats.slopes(op, x, y - step, floats.evaluate(op, x, y - step))
            self._set_curvature(3 * node + 2, y_above - y_below, step)
        if op == opcodes.PRODUCT:
            self.curvature[3 * node + 1] = 1.0

    def _set_curvature(self, place: int, rise: float, step: float) -> None:
        curvature = rise / (2 * step) if step > 0 else 0.0
        self.curvature[place] = curvature if libm.isfinite(curvature) else 0.0
