"""The nodes that depend on one variable alone, and their values for each of its own."""

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.search.core.scorer import Scorer
from afm_cli.support.arrays import Floats, Ints

NONE = -1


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


def tabulated(graph: Graph, scorer: Scorer, nodes: Ints, variables: Ints) -> Floats:
    """A row for each k: the nodes' values with each variable at its k-th."""
    lower, upper = graph.lower[variables], graph.upper[variables]
    point, found = (
        np.zeros(graph.variables).clip(
            graph.lower[: graph.variables], graph.upper[: graph.variables]
        ),
        [],
    )
    for k in range(int((upper - lower).max(initial=0)) + 1):
        point[variables] = np.minimum(lower + k, upper)
        found.append(scorer.measure(point)[nodes])
    return np.array(found)
