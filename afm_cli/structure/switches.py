"""The on-off choices that a model makes with its reals: comparisons, and the sides of an `or`.

A local solver cannot see them, so they are held as a point has them, like discrete variables.
"""

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.operators import opcodes
from afm_cli.structure.disjunctions import Disjunctions
from afm_cli.support.arrays import Floats, Ints


class Switches:
    def __init__(self, graph: Graph) -> None:
        is_of_real = np.bincount(graph.owner, graph.is_whole[graph.arg] == 0, graph.nodes) > 0
        is_of_real &= graph.is_optional == 0
        self.comparisons = np.flatnonzero(is_of_real & (graph.op == opcodes.AT_MOST))
        self.disjunctions = Disjunctions(graph, is_of_real)
        compared = graph.arg[graph.first[self.comparisons]]
        self.formulas = _formulas_in(graph, np.append(compared, self.disjunctions.sides))

    def __len__(self) -> int:
        return len(self.comparisons) + len(self.disjunctions)

    def held(self, values: Floats) -> tuple[Ints, Floats, Floats]:
        """A node and its bounds for each comparison and each disjunction. `values` is by node."""
        sides = self.disjunctions.sides_taken(values)
        truths = np.nan_to_num(values[self.comparisons]).round()
        lower = np.append(truths, np.full(len(sides), -np.inf))
        return np.append(self.comparisons, sides), lower, np.append(truths, np.zeros(len(sides)))


def _formulas_in(graph: Graph, conditions: Ints) -> Ints:
    """The smooth nodes that are compared, beneath any `and`, `abs` and shift."""
    is_wrapping = graph.has_op(opcodes.MAX, opcodes.ABS)
    is_wrapping |= (graph.op == opcodes.SUM) & (graph.term_counts == 1)
    is_wrapping[graph.owner[graph.partner >= 0]] = False
    is_found = np.isin(range(graph.nodes), conditions)
    for terms in reversed(graph.terms_by_level) if len(conditions) else ():
        is_found[graph.arg[terms[(is_found & is_wrapping)[graph.owner[terms]]]]] = True
    return np.flatnonzero(is_found & ~is_wrapping & (graph.level > 0))
