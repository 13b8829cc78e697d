"""The pairs of open variables that must differ, other than those that an order keeps apart."""

from typing import NamedTuple

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.operators.table import ALL_DIFFERENT
from afm_cli.structure.disjunctions import is_required
from afm_cli.structure.groups import NONE, Groups
from afm_cli.support.arrays import Ints, distinct, spans, starts

_LARGEST = 200  # arguments of an `alldifferent`, as its pairs are listed


class Rivals(NamedTuple):
    """Variable j has the rivals first[j] to first[j + 1]."""

    first: Ints
    rival: Ints


def rivals_of(graph: Graph, groups: Groups) -> Rivals:
    n = graph.variables
    is_listed = is_required(graph, ALL_DIFFERENT) & (graph.term_counts <= _LARGEST)
    terms = np.flatnonzero(is_listed[graph.owner] & (graph.arg < n))
    counts = graph.term_counts[graph.owner[terms]]
    one = graph.arg[terms].repeat(counts)
    other = graph.arg[spans(graph.first[graph.owner[terms]], counts)]
    one, other = one[other < n], other[other < n]
    order = np.where(groups.group < groups.orders, groups.group, NONE)
    are_rivals = (one != other) & ((order[one] != order[other]) | (order[one] == NONE))
    is_open = groups.lower < groups.upper
    are_rivals &= is_open[one] & is_open[other]
    one, other = np.divmod(distinct((one * n + other)[are_rivals]), n)
    return Rivals(starts(one, n), other)
