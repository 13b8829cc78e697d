"""Chooses the cheapest combination of each table, by dynamic programming over shared variables.

Tables that share variables form trees. A variable that would close a cycle is left untied, so the
least cost is always a lower bound.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from afm_cli.search.parts.tables import Table
from afm_cli.support.arrays import Floats, Ints


class _Branch(NamedTuple):
    """A table that hangs from another. Both have a place for each value of their one variable."""

    block: int
    parent: int
    places: Ints  # by combination
    parents_places: Ints
    size: int


class Forest:
    def __init__(self, tables: list[Table]) -> None:
        self._tables, self._branches = tables, list[_Branch]()  # each after its parent's
        self.tree_of = np.full(len(tables), -1)
        self.roots: list[int] = []
        users = defaultdict[int, list[int]](list)
        for block, table in enumerate(tables):
            for variable in table.variables:
                users[variable].append(block)
        for block in range(len(tables)):
            if self.tree_of[block] < 0:
                self._grow(block, users)

    def _grow(self, root: int, users: dict[int, list[int]]) -> None:
        self.tree_of[root], reached = len(self.roots), [root]
        self.roots.append(root)
        for parent in reached:
            for variable in self._tables[parent].variables:
                for block in users.pop(variable, []):
                    if self.tree_of[block] < 0:
                        self.tree_of[block] = self.tree_of[root]
                        reached.append(block)
                        self._branches.append(self._branch(block, parent, variable))

    def _branch(self, block: int, parent: int, variable: int) -> _Branch:
        tables = self._tables[block], self._tables[parent]
        own, parents = (each.values[:, each.variables.index(variable)] for each in tables)
        values = np.union1d(own, parents)
        places = values.searchsorted(own), values.searchsorted(parents)
        return _Branch(block, parent, *places, len(values))

    def cheapest(self, costs: list[Floats]) -> list[int]:
        """A combination for each table."""
        below = self._with_all_below(costs)
        choice = [int(each.argmin()) for each in below]
        for block, parent, places, parents_places, _ in self._branches:
            agrees = places == parents_places[choice[parent]]
            choice[block] = int(np.where(agrees, below[block], np.inf).argmin())
        return choice

    def regrets(self, costs: list[Floats]) -> list[Floats]:
        """For each combination, how much dearer than the cheapest choice any choice with it is."""
        below = self._with_all_below(costs)
        regrets = [each - each.min() for each in below]
        for block, parent, places, parents_places, size in self._branches:
            above = _least_at(parents_places, regrets[parent], size)
            own = below[block] - _least_at(places, below[block], size)[places]
            regrets[block] = np.nan_to_num(own + above[places], nan=np.inf, posinf=np.inf)
        return regrets

    def _with_all_below(self, costs: list[Floats]) -> list[Floats]:
        """Each combination's cost, plus the least that the tables under it then cost."""
        totals = [each.copy() for each in costs]
        for block, parent, places, parents_places, size in reversed(self._branches):
            totals[parent] += _least_at(places, totals[block], size)[parents_places]
        return totals


def _least_at(places: Ints, costs: Floats, size: int) -> Floats:
    least = np.full(size, np.inf)
    np.minimum.at(least, places, costs)
    return least
