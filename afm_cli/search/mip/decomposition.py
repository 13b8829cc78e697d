"""Writes `alldifferent`, and tables with two indexes, as the rows that a MIP takes."""

from collections import defaultdict
from itertools import combinations, product

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.operators.table import ALL_DIFFERENT
from afm_cli.search.mip.program import Draft, Linear
from afm_cli.search.mip.tabulation import Tabulation
from afm_cli.structure.disjunctions import is_required
from afm_cli.structure.small_domains import two_way_tables
from afm_cli.support.arrays import Bools


class Decomposition:
    def __init__(self, graph: Graph, tabulation: Tabulation, draft: Draft) -> None:
        self._graph, self._tabulation, self._draft = graph, tabulation, draft

    def write(self, is_used: Bools) -> None:
        graph, is_exact = self._graph, self._tabulation.is_exact
        for node in np.flatnonzero(is_required(graph, ALL_DIFFERENT)).tolist():
            args = graph.args(node)
            (self._one_for_each_value if is_exact[args].all() else self._pairs)(args.tolist())
        for node in two_way_tables(graph).tolist():
            if is_used[node] and not is_exact[node] and is_exact[graph.args(node)].all():
                self._cells(node)

    def _one_for_each_value(self, args: list[int]) -> None:
        takers = defaultdict[float, Linear](list)
        for arg in args:
            for binary, value in self._tabulation.cases(arg):
                takers[value].append((binary, 1))
        for terms in takers.values():
            if len(terms) > 1:
                self._draft.row(terms, rhs=1)

    def _pairs(self, args: list[int]) -> None:
        for a, b in combinations(args, 2):
            is_below = self._draft.binary()
            self._draft.implies(is_below, 1, [(a, 1), (b, -1)], -1)
            self._draft.implies(is_below, 0, [(a, -1), (b, 1)], -1)

    def _cells(self, node: int) -> None:
        """Gives each cell a column. Those of a line add up to the binary that picks the line."""
        graph, draft = self._graph, self._draft
        rows, columns = map(self._tabulation.cases, graph.args(node).tolist())
        down, across = graph.weight[graph.terms(node)].tolist()
        lines: list[dict[int, Linear]] = [
            {binary: [(binary, -1)] for binary, _ in cases} for cases in (rows, columns)
        ]
        value: Linear = [(node, -1)]
        for (row, i), (column, j) in product(rows, columns):
            place = graph.constant[node] + down * i + across * j
            if 0 <= place < len(graph.table):  # which an undefined index is not
                cell = draft.column(0, 1)
                value.append((cell, graph.table[int(place)]))
                lines[0][row].append((cell, 1))
                lines[1][column].append((cell, 1))
        for terms in (value, *lines[0].values(), *lines[1].values()):
            draft.row(terms, 0, 0)
