"""The linear program over the tables: a binary for each combination that a block may take.

A product becomes the sum of its factors' logarithms.
"""

import math
from collections import defaultdict

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.relaxation.matrix import RowList
from afm_cli.search.mip.program import Program
from afm_cli.search.parts.decomposition import Decomposition, Expression, Term, TooLarge
from afm_cli.search.parts.tables import Table
from afm_cli.support.arrays import Floats, Ints

_MOST_COLUMNS = 40_000
_ROOM = 1e-9  # of a row's side, for rounding
_SMALLEST_FACTOR = 1e-30  # stands for 0, which has no logarithm
_SMALLEST_PRODUCT = 1e-15  # also stands for 0, and leaves room for the other factors
_LARGEST_COST = 1e4  # to which the costs are scaled, as HiGHS's tolerances are absolute


class Formulation:
    def __init__(self, graph: Graph, parts: Decomposition, tables: list[Table]) -> None:
        """Raises TooLarge if the program would be, or if a factor can be negative."""
        self._graph, self._parts, self._tables = graph, parts, tables
        shared = {row: each for row, each in parts.rows.items() if not self._filters(row, each)}
        sizes = [len(table.values) for table in tables]
        if not min(sizes) or sum(sizes) > _MOST_COLUMNS:
            raise TooLarge
        self._first = np.cumsum([0, *sizes])
        self._rows = RowList()
        for block, size in enumerate(sizes):
            self._rows.add(self._columns(block).tolist(), [1.0] * size, 1, 1)
        self._tie_shared_variables()
        for row, expression in shared.items():
            self._add_row(expression, graph.lhs[row], graph.rhs[row])
        costs = self._cost_weights()
        count = len(costs)
        is_whole = np.ones(count, dtype=bool)
        self.program = Program(
            costs, np.zeros(count), np.ones(count), is_whole, self._rows.finished()
        )

    def _columns(self, block: int) -> Ints:
        return np.arange(self._first[block], self._first[block + 1])

    def _values_of(self, term: Term) -> tuple[int, Floats]:
        """Its block, and its value at each of the block's combinations."""
        nodes = self._tables[block := self._parts.block_of(term.support) or 0].nodes
        partner = nodes[term.partner] if term.partner >= 0 else 1
        return block, term.weight * nodes[term.node] * partner

    def _filters(self, row: int, expression: Expression) -> bool:
        """Drops the combinations that break a row, and says so, if one block decides the row."""
        parts = [self._values_of(term) for term in expression.terms]
        if len(blocks := {block for block, _ in parts}) != 1:
            return False
        values = [own for _, own in parts]
        total = sum(values) if expression.factor is None else expression.factor * math.prod(values)
        total = np.asarray(total + expression.constant)
        lhs, rhs, block = self._graph.lhs[row], self._graph.rhs[row], blocks.pop()
        holds = (total >= lhs - _ROOM * abs(lhs)) & (total <= rhs + _ROOM * abs(rhs))
        self._tables[block] = self._tables[block].kept(holds)
        return True

    def _tie_shared_variables(self) -> None:
        """Blocks that share a variable give it the same value."""
        places = defaultdict(list)
        for block, table in enumerate(self._tables):
            for variable, values in zip(table.variables, table.values.T):
                places[variable].append((self._columns(block), values))
        for (columns, values), *others in places.values():
            for other_columns, other_values in others:
                for value in np.union1d(values, other_values):
                    here, there = columns[values == value], other_columns[other_values == value]
                    signs = [1.0] * len(here) + [-1.0] * len(there)
                    self._rows.add([*here.tolist(), *there.tolist()], signs, 0, 0)

    def _weights(self, expression: Expression) -> dict[int, Floats]:
        """By block: the sum of its terms, or of their logarithms."""
        weights: dict[int, Floats] = {}
        for block, values in map(self._values_of, expression.terms):
            if not np.isfinite(values).all() or (expression.factor and values.min() < 0):
                raise TooLarge
            if expression.factor is not None:
                values = np.log(values.clip(_SMALLEST_FACTOR))
            weights[block] = weights.get(block, 0) + values
        return weights

    def _add_row(self, expression: Expression, lhs: float, rhs: float) -> None:
        lhs, rhs = lhs - expression.constant, rhs - expression.constant
        if expression.factor is not None:
            low, high = sorted([lhs / expression.factor, rhs / expression.factor])
            lhs = math.log(low) if low > 0 else -math.inf
            rhs = math.log(high if high > 0 else _SMALLEST_PRODUCT)
        columns, weights = list[int](), list[float]()
        for block, own in self._weights(expression).items():
            columns += self._columns(block)[own != 0].tolist()
            weights += own[own != 0].tolist()
        self._rows.add(columns, weights, lhs, rhs)

    def _cost_weights(self) -> Floats:
        """Each block's least cost is taken out, and what is left is scaled."""
        cost, costs = self._parts.cost, np.zeros(self._first[-1])
        self._sign, self._least = math.copysign(1, cost.factor or 1), 0.0
        for block, own in self._weights(cost).items():
            least = (self._sign * own).min()
            costs[self._columns(block)] = self._sign * own - least
            self._least += least
        self._unit = (float(costs.max()) or 1) / _LARGEST_COST
        return costs / self._unit

    def flat_cost(self, program_cost: float) -> float:
        cost, total = self._parts.cost, self._sign * (self._least + self._unit * program_cost)
        return float(
            cost.constant + (total if cost.factor is None else cost.factor * np.exp(total))
        )

    def point(self, binaries: Floats, start: Floats) -> Floats:
        """A variable that is in no block keeps its value from the start."""
        point = start.copy()
        for block, table in enumerate(self._tables):
            point[table.variables] = table.values[binaries[self._columns(block)].argmax()]
        return point
