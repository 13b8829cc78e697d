"""Exact derivatives of the graph's nodes, by reverse-mode automatic differentiation. Compiled."""

import numpy as np

from afm_cli import libm
from afm_cli.arrays import Floats, Ints
from afm_cli.compiler.graph import Graph
from afm_cli.evaluation.state import State
from afm_cli.operators import floats, opcodes


class Gradients:
    def __init__(self, graph: Graph, state: State, roots: Ints) -> None:
        self._value: Floats = state.value
        self._roots: Ints = roots
        self._variables: int = graph.variables
        self._op: Ints = graph.op
        self._is_function: Ints = graph.is_function.astype(int)
        self._first: Ints = graph.first
        self._constant: Floats = graph.constant
        self._arg: Ints = graph.arg
        self._partner: Ints = graph.partner
        self._weight: Floats = graph.weight
        self._adjoint: Floats = np.zeros(graph.nodes)  # the current root's slope against each node
        # A row for each root and a column for each variable.
        self.matrix: Floats = np.zeros(len(roots) * graph.variables)

    def compute(self) -> None:
        """At the state's point. A kink takes the slope of the side that is in use."""
        variables = self._variables
        for row in range(len(self._roots)):
            self._adjoint[self._roots[row]] = 1
            for node in range(self._roots[row], variables - 1, -1):
                if self._adjoint[node] != 0:
                    self._pass_down(node, self._adjoint[node])
                    self._adjoint[node] = 0
            for j in range(variables):
                slope, self._adjoint[j] = self._adjoint[j], 0
                self.matrix[row * variables + j] = slope if libm.isfinite(slope) else 0.0

    def _pass_down(self, node: int, adjoint: float) -> None:
        op, first, stop = self._op[node], self._first[node], self._first[node + 1]
        if self._is_function[node]:
            self._through_function(node, adjoint)
        elif op == opcodes.SUM:
            for term in range(first, stop):
                self._through_term(term, adjoint * self._weight[term])
        elif op == opcodes.IF_ELSE:
            branch = 1 if self._value[self._arg[first]] > 0.5 else 2
            self._adjoint[self._arg[first + branch]] += adjoint
        elif op == opcodes.ELEMENT and 0 <= self._value[self._arg[first]] < stop - first - 1:
            place = libm.truncate(self._value[self._arg[first]])
            self._adjoint[self._arg[first + 1 + place]] += adjoint
        elif op in (opcodes.MIN, opcodes.MAX):
            for term in range(first, stop):
                if self._value[self._arg[term]] == self._value[node]:
                    self._adjoint[self._arg[term]] += adjoint
                    return

    def _through_function(self, node: int, adjoint: float) -> None:
        first, stop = self._first[node], self._first[node + 1]
        x, y, is_binary = self._arg[first], self._arg[stop - 1], stop - first == 2
        second = self._value[y] if is_binary else self._constant[node]
        along_x, along_y = floats.slopes(self._op[node], self._value[x], second, self._value[node])
        self._adjoint[x] += adjoint * along_x
        if is_binary:
            self._adjoint[y] += adjoint * along_y

    def _through_term(self, term: int, adjoint: float) -> None:
        x, y = self._arg[term], self._partner[term]
        if y < 0:
            self._adjoint[x] += adjoint
        else:
            self._adjoint[x] += adjoint * self._value[y]
            self._adjoint[y] += adjoint * self._value[x]
