"""Tabulates formulas: works out just their nodes, for many values of their variables. Compiled."""

from collections.abc import Sequence

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.engines.evaluation.formulas import Formulas
from afm_cli.engines.evaluation.values import Values
from afm_cli.support.arrays import Floats, Ints


class Sweep:
    def __init__(self, graph: Graph) -> None:
        self._graph: Graph = graph
        self.values: Values = Values(graph.variables, graph.nodes)
        self.value: Floats = self.values.current  # the caller sets those of any other variables
        self._formulas: Formulas = Formulas(graph, np.zeros(graph.nodes, int), self.values)

    def table(self, roots: Sequence[int], variables: Sequence[int], settings: Floats) -> Floats:
        """The roots' values, in a row for each row of values that `settings` gives the variables.

        No global constraint may lie under the roots.
        """
        under = np.array(self._graph.nodes_under(*roots), dtype=int)
        found = np.empty((len(settings), len(roots)))
        inputs, outputs = np.array(variables, dtype=int), np.array(roots, dtype=int)
        settings = np.ascontiguousarray(settings, dtype=float)
        self._fill(inputs, settings, under[under >= self._graph.variables], outputs, found)
        return found

    def _fill(
        self, inputs: Ints, settings: Floats, nodes: Ints, outputs: Ints, found: Floats
    ) -> None:
        for row in range(len(settings)):
            for k in range(len(inputs)):
                self.value[inputs[k]] = settings[row, k]
            for k in range(len(nodes)):
                self.value[nodes[k]] = self._formulas.value_of(nodes[k])
            for k in range(len(outputs)):
                found[row, k] = self.value[outputs[k]]


def combinations(axes: Sequence[Floats]) -> Floats:
    """A row for each way to take one value from each axis. The last axis changes fastest."""
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=len(axes)).reshape(-1, len(axes))
