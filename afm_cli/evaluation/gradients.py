"""Exact derivatives of the graph's nodes, by the chain rule run backwards."""

import numpy as np

from afm_cli.arrays import Floats, Ints
from afm_cli.evaluation.state import State
from afm_cli.libm import isfinite
from afm_cli.operators.floats import slopes
from afm_cli.operators.opcodes import FIRST_GLOBAL, IF_ELSE, MAX, MIN, STRUCTURAL, SUM


class Gradients:
    state: State
    roots: Ints
    matrix: Floats  # a row for each root and a column for each variable
    pull: Floats  # the current root's slope against each node

    def __init__(self, state: State, roots: Ints) -> None:
        self.state, self.roots = state, roots
        self.matrix, self.pull = np.zeros(len(roots) * state.variables), np.zeros(state.nodes)

    def compute(self) -> None:
        """At the state's point. A kink takes the slope of the side that is in use."""
        variables = self.state.variables
        for row in range(len(self.roots)):
            self.pull[self.roots[row]] = 1
            for node in range(self.roots[row], variables - 1, -1):
                if self.pull[node] != 0:
                    self._pass_down(node, self.pull[node])
                    self.pull[node] = 0
            for j in range(variables):
                self.matrix[row * variables + j] = self.pull[j] if isfinite(self.pull[j]) else 0.0
                self.pull[j] = 0

    def _pass_down(self, node: int, pull: float) -> None:
        op, first, stop = self.state.op[node], self.state.first[node], self.state.first[node + 1]
        if op not in STRUCTURAL and op < FIRST_GLOBAL:
            x, y = self.state.arg[first], self.state.arg[stop - 1]
            second = self.state.value[y] if stop - first == 2 else self.state.constant[node]
            along_x, along_y = slopes(op, self.state.value[x], second, self.state.value[node])
            self.pull[x] += pull * along_x
            self.pull[y] += pull * along_y if stop - first == 2 else 0.0
        elif op == IF_ELSE:
            branch = 1 if self.state.value[self.state.arg[first]] > 0.5 else 2
            self.pull[self.state.arg[first + branch]] += pull
        for term in range(first, stop if op in (SUM, MIN, MAX) else first):
            x, y, share = (
                self.state.arg[term],
                self.state.partner[term],
                pull * self.state.weight[term],
            )
            if op == SUM and y >= 0:
                self.pull[x] += share * self.state.value[y]
                self.pull[y] += share * self.state.value[x]
            elif op == SUM:
                self.pull[x] += share
            elif self.state.value[x] == self.state.value[node]:
                self.pull[x] += pull
                return
