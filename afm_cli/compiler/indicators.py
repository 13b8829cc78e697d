"""Finds the indicators: the nodes `x == v`, of a whole variable and a constant.

At most one of a variable's indicators is 1, so a change of it concerns only two of them.
"""

from dataclasses import dataclass

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.operators import opcodes
from afm_cli.support.arrays import Ints

NONE = -1
_MOST_VALUES_FOR_EACH = 16  # indicator of a variable; with more, most slots would be empty


@dataclass(frozen=True)
class Indicators:
    """A variable that has any has a slot for each of its values, from its lower bound."""

    first_slot: Ints  # by variable
    node_at: Ints  # by slot; -1 where nothing asks for that value

    # By node.
    variable: Ints  # -1 unless it is an indicator
    value: Ints

    @property
    def slot_counts(self) -> Ints:
        return np.diff(self.first_slot)

    @property
    def counts(self) -> Ints:
        """How many indicators `x == v` each variable has."""
        return np.bincount(self.variable[self.variable != NONE], minlength=len(self.slot_counts))


def indicators_of(graph: Graph) -> Indicators:
    nodes, x, values = _comparisons(graph)
    widths = (graph.upper - graph.lower)[: graph.variables] + 1
    is_dense = widths <= _MOST_VALUES_FOR_EACH * np.bincount(x, minlength=graph.variables)
    first_slot = np.append(0, np.where(is_dense, widths, 0).cumsum()).astype(int)

    nodes, x, values = (each[is_dense[x]] for each in (nodes, x, values))
    slots = first_slot[x] + values - graph.lower[x].astype(int)
    node_at = np.full(first_slot[-1], NONE)
    node_at[slots] = nodes
    has_slot = node_at[slots] == nodes  # `x == 3` and `3 == x` may both be there

    variable, value = np.full((2, graph.nodes), NONE)
    variable[nodes[has_slot]], value[nodes[has_slot]] = x[has_slot], values[has_slot]
    return Indicators(first_slot, node_at, variable, value)


def _comparisons(graph: Graph) -> tuple[Ints, Ints, Ints]:
    """Each node `x == v`, with its variable and its value, which is within the bounds."""
    nodes = np.flatnonzero(graph.op == opcodes.EQUAL)
    gaps = graph.arg[graph.first[nodes]]
    x, values = gaps.copy(), np.zeros(len(nodes))

    is_shifted = (graph.op[gaps] == opcodes.SUM) & (graph.term_counts[gaps] == 1)
    terms = graph.first[gaps[is_shifted]]
    is_linear = (graph.partner[terms] < 0) & (graph.weight[terms] != 0)
    is_shifted[is_shifted], terms = is_linear, terms[is_linear]
    x[is_shifted] = graph.arg[terms]
    values[is_shifted] = -graph.constant[gaps[is_shifted]] / graph.weight[terms]

    is_inside = (graph.lower[x] <= values) & (values <= graph.upper[x]) & (values % 1 == 0)
    is_found = (x < graph.variables) & (graph.is_whole[x] == 1) & is_inside
    return nodes[is_found], x[is_found], values[is_found].astype(int)
