"""Works out a small formula for a range of whole values of one variable. Compiled."""

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.engines.evaluation.formulas import Formulas
from afm_cli.engines.evaluation.values import Values
from afm_cli.support.arrays import Floats, Ints


class Sweep:
    def __init__(self, graph: Graph) -> None:
        values = Values(graph.variables, graph.nodes)
        self.value: Floats = values.current  # the caller sets those of any other variables
        self._formulas: Formulas = Formulas(graph, np.zeros(graph.nodes, int), values)

    def fill(self, variable: int, first: float, nodes: Ints, found: Floats) -> None:
        """Fills `found` with the last node's value at each value of a variable.

        `nodes` are all that it needs, in rising order.
        """
        for step in range(len(found)):
            self.value[variable] = first + step
            for k in range(len(nodes)):
                found[step] = self._formulas.value_of(nodes[k])
                self.value[nodes[k]] = found[step]
