"""Finds defined variables: those that a row determines, so that no move needs to choose them."""

from collections import Counter

import numpy as np

from afm_cli import tolerances
from afm_cli.arrays import Bools, Ints
from afm_cli.compiler.graph import Graph
from afm_cli.compiler.links import Links
from afm_cli.operators import opcodes
from afm_cli.search.local.groups import NONE, Groups


def defined_variables(graph: Graph, links: Links, groups: Groups) -> Ints:
    """For each row, the variable that it defines, or -1."""
    edges = _Edges(graph, links, groups)
    is_pressed, has_reach = edges.is_pressed(), edges.has_reach()
    x, row = edges.variable, edges.row
    is_equality = graph.rhs[row] - graph.lhs[row] <= tolerances.EQUALITY_WIDTH
    chosen = np.flatnonzero(edges.can_be_solved() & (is_pressed | (is_equality & has_reach)))
    rivals = Counter(row[has_reach & ~edges.is_real].tolist())
    defined, used = np.full(graph.nodes, NONE), set()
    uses = np.diff(links.first_edge)[x[chosen]]
    for k in chosen[uses.argsort(kind="stable")].tolist():
        stands_out = is_pressed[k] or rivals[row[k]] < 2
        if defined[row[k]] == NONE and x[k] not in used and stands_out:
            defined[row[k]] = x[k]
            used.add(x[k])
    return defined


class _Edges:
    """Those from the variables. Each method answers for all of them."""

    def __init__(self, graph: Graph, links: Links, groups: Groups) -> None:
        self._graph, self._links, self._groups = graph, links, groups
        self._own = own = slice(links.first_edge[graph.variables])
        self.variable, self.row = links.edge_from[own], links.edge_to[own]
        self.is_real = graph.is_real[self.variable]
        self._slope = links.slope[own]
        self._width = (groups.upper - groups.lower)[self.variable]

    def can_be_solved(self) -> Bools:
        """Whether the row is linear in the variable, and gives it a value on its grid."""
        graph, links = self._graph, self._links
        is_sum = (graph.op[self.row] == opcodes.SUM) & graph.is_row[self.row]
        is_linear = (np.diff(links.first_pair)[self._own] == 0) & (links.square[self._own] == 0)
        is_on_grid = self.is_real | ((abs(self._slope) == 1) & (self._width > 1))
        is_loose = self._groups.group[self.variable] == NONE
        return is_sum & is_linear & (self._slope != 0) & is_on_grid & is_loose

    def is_pressed(self) -> Bools:
        """Whether the cost pushes the variable against this inequality, its only other use."""
        graph, links, x = self._graph, self._links, self.variable
        to_cost = links.edge_to_cost[x]
        pull = np.where(x == graph.cost, 1, links.slope[to_cost] * (to_cost >= 0))
        is_alone = np.diff(links.first_edge)[x] == 1 + (x != graph.cost)
        lhs, rhs = graph.lhs[self.row], graph.rhs[self.row]
        is_stopped = np.isfinite(np.where(pull * self._slope > 0, lhs, rhs))
        return is_alone & (pull != 0) & is_stopped & (np.isinf(lhs) | np.isinf(rhs))

    def has_reach(self) -> Bools:
        """Whether it is real, or can make up for any one of the row's other variables."""
        widest = np.zeros(self._graph.nodes)
        np.maximum.at(widest, self.row, self._width * abs(self._slope))
        needed = widest[self.row] * (1 - tolerances.ALMOST_WHOLE)
        return self.is_real | np.isinf(self._width) | (self._width > needed)
