"""The parts of a graph that a binary for each value of a small variable would make linear."""

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.compiler.indicators import NONE
from afm_cli.operators import opcodes
from afm_cli.operators.table import ALL_DIFFERENT
from afm_cli.structure.disjunctions import is_required
from afm_cli.support.arrays import Bools, Ints

_MOST_VALUES = 200
_MOST_CELLS = 20_000  # and pairs; with more, HiGHS does not get past its first linear program


def sole_variables(graph: Graph) -> Ints:
    """For each node, the one variable that it depends on, or else -1."""
    n = graph.variables
    least, most = np.full(graph.nodes, n), np.full(graph.nodes, NONE)
    least[:n] = most[:n] = range(n)
    for terms in graph.terms_by_level:
        first, partner = graph.arg[terms], graph.partner[terms]
        for args in first, np.where(partner >= 0, partner, first):
            np.minimum.at(least, graph.owner[terms], least[args])
            np.maximum.at(most, graph.owner[terms], most[args])
    return np.where(least == most, most, NONE)


def has_few_values(graph: Graph) -> Bools:
    """Whether each variable has so few values that each can have a binary."""
    return ~graph.is_real & ((graph.upper - graph.lower)[: graph.variables] < _MOST_VALUES)


def can_be_decomposed(graph: Graph) -> bool:
    """Whether each global constraint and table can be written as a modest number of linear rows."""
    is_distinct, tables = is_required(graph, ALL_DIFFERENT), two_way_tables(graph)
    if (graph.is_global & ~is_distinct).any() or (graph.term_counts[tables] > 2).any():
        return False
    if not is_distinct.any() and not len(tables):
        return True
    sole, sizes = sole_variables(graph), graph.upper - graph.lower + 1
    is_tabulated = (sole != NONE) & has_few_values(graph)[sole]
    rows, columns = graph.arg[graph.first[tables]], graph.arg[graph.first[tables] + 1]
    if not (is_tabulated[rows] & is_tabulated[columns]).all():
        return False
    cells = (sizes[sole[rows]] * sizes[sole[columns]]).sum()
    for args in map(graph.args, np.flatnonzero(is_distinct).tolist()):
        cells += sizes[sole[args]].sum() if is_tabulated[args].all() else len(args) ** 2
    return bool(cells <= _MOST_CELLS)


def two_way_tables(graph: Graph) -> Ints:
    """The look-ups with more than one index."""
    return np.flatnonzero((graph.op == opcodes.LOOK_UP) & (graph.term_counts > 1))
