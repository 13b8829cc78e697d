"""The mixed-integer program over the tables."""

from collections import Counter, defaultdict

import numpy as np

from afm_cli.relaxation.matrix import RowList
from afm_cli.search.mip.program import Program
from afm_cli.search.parts.columns import Sides, columns_for
from afm_cli.search.parts.tables import COST, Table
from afm_cli.support.arrays import Floats, Ints

_LARGEST_COST = 1e4  # to which the costs are scaled, as HiGHS's tolerances are absolute


class Formulation:
    def __init__(self, tables: list[Table], sides: Sides) -> None:
        self._tables, self._rows = tables, RowList()
        uses = Counter(
            variable for each in tables if each.link is None for variable in each.variables
        )
        self._columns = [
            columns_for(table, sides, is_tied=any(uses[each] > 1 for each in table.variables))
            for table in tables
        ]
        counts = [each.size for each in self._columns]
        self._first = np.cumsum([0, *counts])
        for block, columns in enumerate(self._columns):
            if columns.is_a_choice:
                self._rows.add(self._places(block).tolist(), [1.0] * columns.size, 1, 1)
        self._tie_shared_variables()
        costs = self._add_shared_rows(sides)
        self._unit = (float(np.abs(costs).max()) or 1) / _LARGEST_COST
        upper = np.repeat([each.last_place or 1.0 for each in self._columns], counts)
        is_whole = np.repeat([each.is_whole for each in self._columns], counts)
        self.program = Program(
            costs / self._unit, 0 * upper, upper, is_whole, self._rows.finished()
        )

    def _places(self, block: int) -> Ints:
        return np.arange(self._first[block], self._first[block + 1])

    def _tie_shared_variables(self) -> None:
        """Blocks that share a variable give it the same value."""
        uses = defaultdict(list)
        for block, table in enumerate(self._tables):
            for variable, values in zip(table.variables, table.values.T):
                if table.link is None:
                    uses[variable].append((self._places(block), values))
        for (columns, values), *others in uses.values():
            for other_columns, other_values in others:
                for value in np.union1d(values, other_values):
                    here, there = columns[values == value], other_columns[other_values == value]
                    signs = [1.0] * len(here) + [-1.0] * len(there)
                    self._rows.add([*here.tolist(), *there.tolist()], signs, 0, 0)

    def _add_shared_rows(self, sides: Sides) -> Floats:
        """Gives the cost of each column."""
        places, weights = defaultdict[int, list[int]](list), defaultdict[int, list[float]](list)
        offsets = np.zeros(len(sides))
        for block, columns in enumerate(self._columns):
            for number, own in columns.weights.items():
                places[number] += self._places(block).tolist()
                weights[number] += own.tolist()
                offsets[number] += columns.offsets[number]
        for number, (lhs, rhs) in enumerate(sides):
            if number != COST:
                offset = offsets[number]
                self._rows.add(places[number], weights[number], lhs - offset, rhs - offset)
        self._cost_offset, costs = float(offsets[COST]), np.zeros(self._first[-1])
        costs[places[COST]] = weights[COST]
        return costs

    def cost_of_the_tables(self, program_cost: float) -> float:
        return self._cost_offset + self._unit * program_cost

    def point(self, solution: Floats, start: Floats) -> Floats:
        """A variable that is in no block keeps its value from the start."""
        point = start.copy()
        for block, (table, columns) in enumerate(zip(self._tables, self._columns)):
            if table.link is None:
                own = solution[self._places(block)]
                place = own.argmax() if columns.is_a_choice else round(own[0])
                point[table.variables] = table.values[place]
        return point
