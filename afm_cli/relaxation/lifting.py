"""The flat graph as columns and linear rows.

Each node is a column, and so is each product of two variables in a sum. Sums are rows as they are,
and each function has planes that enclose it within a box.
"""

from collections.abc import Collection
from typing import Any

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.operators import opcodes
from afm_cli.relaxation.envelopes import Envelopes
from afm_cli.relaxation.items import items_of
from afm_cli.relaxation.matrix import Rows
from afm_cli.support.arrays import Bools, Floats, Ints, distinct

# For these operators, sign·(the node - an argument) >= side.
_ONE_SIDED = (
    (opcodes.MAX, 1, 0),
    (opcodes.MIN, -1, 0),
    (opcodes.FLOOR, -1, 0),
    (opcodes.FLOOR, 1, -1),
    (opcodes.CEIL, 1, 0),
    (opcodes.CEIL, -1, -1),
    (opcodes.INDEX, 1, 0),
    (opcodes.INDEX, -1, 0),
)

# z >= x + y - 1, z <= x and z <= y, as weights of z, x and y and their least sum.
CORNERS = np.array([[1.0, -1, -1, -1], [-1, 1, 0, 0], [-1, 0, 1, 0]])


class Lifting:
    def __init__(self, graph: Graph, restated: Collection[int]) -> None:
        """A node that is `restated` as squares needs no products."""
        self._graph, n = graph, graph.nodes
        is_root = graph.is_row | ((graph.op == opcodes.SUM) & (graph.lower > -np.inf))
        is_root[graph.cost] = True  # and a sum has a bound of its own if it restates another
        self.is_used = is_used = graph.below(is_root) & (graph.is_optional == 0)
        is_used[list(restated)] = False
        is_sum = is_used & (graph.op == opcodes.SUM)
        terms = np.flatnonzero(is_sum[graph.owner])
        is_pair = graph.partner[terms] >= 0
        keys = (graph.partner * n + graph.arg)[terms]
        self.pairs = distinct(keys[is_pair])
        self.columns = n + len(self.pairs)
        column = np.where(is_pair, n + self.pairs.searchsorted(keys), graph.arg[terms])
        self.pair_terms, self.pair_columns = terms[is_pair], column[is_pair]
        self.sums = np.flatnonzero(is_sum)

        self.items = items = items_of(graph, is_used, self.pairs)
        self.is_whole = np.pad(graph.is_whole, (0, len(self.pairs)))
        self.envelopes = Envelopes(items, n, self.is_whole)
        self.plane_columns = np.stack([items.z, items.x, items.y], axis=1).repeat(items.planes, 0)
        self.corners, is_needed = self._binary_corners(terms[is_pair], column[is_pair], graph.owner)
        # Those that hold in any box. The sums come first, in their order.
        self.rows = self._sum_rows(terms, column).plus(self._one_sided(is_used, graph.owner))
        self.rows = self.rows.plus(self.corner_rows(is_needed))
        self.lower, self.upper = map(np.asarray, (self.envelopes.lower, self.envelopes.upper))

    def enter(self, lower: Floats, upper: Floats) -> None:
        """A box, by node. That bounds all the columns, and moves the planes."""
        self.lower[: len(lower)], self.upper[: len(upper)] = lower, upper
        self.envelopes.update()

    def planes(self) -> Rows:
        values, sides = np.asarray(self.envelopes.coefficients), np.asarray(self.envelopes.sides)
        return Rows.at_least(self.plane_columns, values.reshape(-1, 3), sides)

    def _sum_rows(self, terms: Ints, column: Ints) -> Rows:
        graph, sums = self._graph, self.sums
        order = np.concatenate([graph.owner[terms], sums]).argsort(kind="stable")
        columns = np.concatenate([column, sums])[order]
        values = np.concatenate([graph.weight[terms], -np.ones(len(sums))])[order]
        sides = -graph.constant[sums]
        return Rows(graph.term_counts[sums] + 1, columns, values, sides, sides)

    def _one_sided(self, is_used: Any, owner: Ints) -> Rows:
        """A maximum is at least each argument, a minimum at most, a rounding near its own."""
        graph, parts = self._graph, []
        for op, sign, side in _ONE_SIDED:
            terms = np.flatnonzero((is_used & (graph.op == op))[owner])
            numbers = np.outer([sign, -sign, side], np.ones_like(terms))
            parts.append(np.stack([owner[terms], graph.arg[terms], *numbers], axis=1))
        table = np.concatenate(parts)
        return Rows.at_least(table[:, :2], table[:, 2:4].astype(float), table[:, 4].astype(float))

    def _binary_corners(self, terms: Ints, columns: Ints, owner: Ints) -> tuple[Ints, Bools]:
        """z, x and y of each product of binaries, and which of CORNERS the cost presses it on.
        The others are added only as cuts, which makes the LP a third of the size."""
        graph, (falls, rises) = self._graph, np.zeros((2, self.columns), dtype=bool)
        is_free = (
            graph.first_parent[graph.cost] == graph.first_parent[graph.cost + 1]
            and not graph.is_row[graph.cost]
        )
        elsewhere = (owner[terms] != graph.cost) | (not is_free)
        falls[columns[elsewhere | (graph.weight[terms] > 0)]] = True
        rises[columns[elsewhere | (graph.weight[terms] < 0)]] = True
        z, x, y = (each[self.items.is_edge] for each in (self.items.z, self.items.x, self.items.y))
        return np.stack([z, x, y], axis=1), np.stack([falls[z], rises[z], rises[z]], axis=1)

    def corner_rows(self, is_wanted: Bools) -> Rows:
        edge, kind = np.nonzero(is_wanted)
        return Rows.at_least(self.corners[edge], CORNERS[kind, :3], CORNERS[kind, 3])
