"""The sparse gradient of each node under the cost and the rows, by forward differentiation.

Which variables each node varies with is found once. That gives a list of multiply-adds, which is
run at each point.
"""

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.engines.evaluation.partials import Partials
from afm_cli.operators import opcodes
from afm_cli.support.arrays import Floats, Ints, spans

_MOST_STEPS = 4_000_000
_MOST_ROW_ENTRIES = 400_000  # with more, one step of a solver that uses them takes seconds
_FLAT = (*opcodes.STEPPED, opcodes.SIGN, opcodes.LOOK_UP, opcodes.INDEX)


class TooDense(Exception):
    """The gradients would have too many entries, as those of a long recurrence do."""


class Gradients:
    """A node has `count` entries from its `first`, each with a `variable` and a `value`."""

    def __init__(self, graph: Graph, value: Floats) -> None:
        """`value` is by node, and is read at each `compute`. Raises TooDense."""
        self.partials, self._variables = Partials(graph, value), graph.variables
        self.first = np.arange(graph.nodes)
        self.count = (self.first < graph.variables).astype(int)
        self.variable = np.empty(graph.variables + _MOST_STEPS, int)
        self.variable[: graph.variables] = range(graph.variables)
        self._entries, self._row_entries, self.steps = graph.variables, 0, 0
        is_needed = graph.below(graph.is_row | (self.first == graph.cost))
        passes_on = (is_needed & ~graph.has_op(*_FLAT) & ~graph.is_global)[graph.owner]
        program = [self._level(graph, terms[passes_on[terms]]) for terms in graph.terms_by_level]
        self._program = np.concatenate(program, axis=1)
        self.variable, self.value = self.variable[: self._entries].copy(), np.zeros(self._entries)

    def compute(self) -> None:
        self.partials.find_slopes()
        self.value[: self._variables], self.value[self._variables :] = 1, 0
        self.partials.chain_forward(self.value, *self._program)
        np.nan_to_num(self.value, copy=False, posinf=0, neginf=0)

    def entries_of(self, nodes: Ints) -> tuple[Ints, Ints]:
        """For each entry of these nodes: the place of its node among them, and its own number."""
        counts = self.count[nodes]
        return np.arange(len(nodes)).repeat(counts), spans(self.first[nodes], counts)

    def _level(self, graph: Graph, terms: Ints) -> Ints:
        """The target, edge and source of each step."""
        pairs = terms[graph.partner[terms] >= 0]
        edges = np.append(terms, pairs + len(graph.arg))
        owners = graph.owner[np.append(terms, pairs)]
        children = np.append(graph.arg[terms], graph.partner[pairs])
        self.steps += self.count[children].sum()
        if self.steps > _MOST_STEPS:
            raise TooDense
        place, source = self.entries_of(children)
        keys = owners[place] * graph.variables + self.variable[source]
        keys, target = np.unique(keys, return_inverse=True)
        owner, variable = np.divmod(keys, graph.variables)
        nodes, first, count = np.unique(owner, return_index=True, return_counts=True)
        self.first[nodes], self.count[nodes] = self._entries + first, count
        self._row_entries += count[graph.is_row[nodes]].sum()
        if self._row_entries > _MOST_ROW_ENTRIES:
            raise TooDense
        self.variable[self._entries : self._entries + len(keys)] = variable
        target += self._entries
        self._entries += len(keys)
        return np.array([target, edges[place], source])
