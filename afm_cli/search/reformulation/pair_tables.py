"""Turns each term of the cost that is a formula of two small variables into a look-up.

Terms that differ only by a factor share one table, and a move then reads one entry for each.
"""

import math
from collections.abc import Hashable

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.compiler.rewriting import Rewriting, Term
from afm_cli.engines.evaluation.sweep import Sweep, combinations
from afm_cli.operators import opcodes
from afm_cli.support.arrays import Floats, Ints
from afm_cli.support.tolerances import LARGEST_EXACT

_FEWEST_TERMS, _MOST_TERMS = 20, 50_000
_LEAST_LEVEL, _MOST_NODES = 3, 40  # of a formula
_MOST_ENTRIES = 2_000_000  # that are worked out, in all


def terms_to_tabulate(graph: Graph) -> Ints:
    """The terms of the cost that may be formulas of two small variables."""
    if graph.op[graph.cost] != opcodes.SUM:
        return np.empty(0, dtype=int)
    terms = np.arange(graph.first[graph.cost], graph.first[graph.cost + 1])
    terms = terms[(graph.level[graph.arg[terms]] >= _LEAST_LEVEL) & (graph.partner[terms] < 0)]
    if not _FEWEST_TERMS <= len(terms) <= _MOST_TERMS:
        return terms[:0]
    is_barred = np.append(graph.is_global, False)
    is_barred[: graph.variables] = graph.is_real
    return terms[~graph.above(is_barred)[graph.arg[terms]]]


class PairTables:
    def __init__(self, rewriting: Rewriting) -> None:
        self._rewriting, self._graph = rewriting, rewriting.graph
        self._sweep = Sweep(self._graph)
        self._entries_left: float = _MOST_ENTRIES
        self._by_shape: dict[Hashable, tuple[Floats, float] | None] = {}
        self._by_content: dict[Hashable, Floats] = {}

    def look_up_for(self, root: int) -> Term | None:
        """A term with the node's value. None unless that is a small formula of two variables."""
        graph, nodes = self._graph, self._graph.nodes_under(root, most=_MOST_NODES)
        variables = [node for node in nodes if node < graph.variables]
        if len(variables) != 2:
            return None
        if (shape := self._shape(nodes)) not in self._by_shape:
            self._by_shape[shape] = self._table(variables, root)
        if not (found := self._by_shape[shape]):
            return None
        return Term(self._rewriting.look_up(found[0], *variables), found[1])

    def _shape(self, nodes: list[int]) -> Hashable:
        """A key that is equal for formulas with the same table."""
        graph, number = self._graph, {node: k for k, node in enumerate(nodes)}
        parts = []
        for node in nodes:
            terms = graph.terms(node)
            args = map(number.get, [*graph.arg[terms].tolist(), *graph.partner[terms].tolist()])
            fields = graph.op[node], graph.constant[node], graph.lower[node], graph.upper[node]
            parts.append((*fields, *args, *graph.weight[terms].tolist()))
        return tuple(parts)

    def _table(self, variables: list[int], root: int) -> tuple[Floats, float] | None:
        """The values of a node without their common factor, and that factor."""
        graph = self._graph
        rows, columns = (graph.upper[each] - graph.lower[each] + 1 for each in variables)
        if min(rows, columns) <= 2 or rows * columns > self._entries_left:
            return None
        self._entries_left -= rows * columns
        axes = [np.arange(graph.lower[each], graph.upper[each] + 1) for each in variables]
        table = self._sweep.table([root], variables, combinations(axes)).reshape(int(rows), -1)
        if not np.isfinite(table).all():
            return None
        is_whole = (table == table.round()).all() and np.abs(table).max() < LARGEST_EXACT
        factor = (math.gcd(*np.unique(table).astype(int).tolist()) or 1) if is_whole else 1
        table /= factor
        return self._by_content.setdefault((table.shape, table.tobytes()), table), factor
