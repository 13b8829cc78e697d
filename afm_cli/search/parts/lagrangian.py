"""The Lagrangian bound: the shared rows are priced into the cost, and the tables then choose alone.

The prices come from Kelley's cutting planes, with one plane a round for each tree of tables.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from afm_cli.relaxation.highs import LinearProgram
from afm_cli.relaxation.matrix import RowList
from afm_cli.search.core.budget import Budget
from afm_cli.search.parts.columns import Sides
from afm_cli.search.parts.forest import Forest
from afm_cli.search.parts.tables import COST, Table
from afm_cli.support.arrays import Floats
from afm_cli.support.work import Work

_MOST_ROUNDS, _MOST_ITERATIONS = 80, 5000
_HIGHEST_PRICE = 1e3  # where the cost and each row are in units of their largest range
_CLOSE_ENOUGH = 1e-7  # in those units
_TABLE_WORK, _ITERATION_WORK = Work(40, 0.02), Work(20, 0.01)


class Relaxed(NamedTuple):
    bound: float
    regrets: list[Floats]  # by table: any solution with a combination costs that much more at least


class Lagrangian:
    def __init__(self, tables: list[Table], sides: Sides, budget: Budget) -> None:
        self._budget, self._forest = budget, Forest(tables)
        self._numbers = [np.array(list(table.amounts), dtype=int) for table in tables]
        amounts = [np.reshape(list(t.amounts.values()), (-1, len(t.values))) for t in tables]
        self._units = np.zeros(len(sides))
        for numbers, own in zip(self._numbers, amounts):
            np.maximum.at(self._units, numbers, np.ptp(own, axis=1))
        self._units[self._units == 0] = 1
        self._amounts = [own / self._units[n, None] for n, own in zip(self._numbers, amounts)]
        # Each finite side of a row has a price. A lower side is an upper one of the negated row.
        limits = np.array(sides).T * [[-1], [1]] / self._units
        limits[:, COST] = np.inf
        is_upper, self._priced = np.nonzero(np.isfinite(limits))
        self._signs, self._limits = 2.0 * is_upper - 1, limits[np.isfinite(limits)]

    def solve(self) -> Generator[None, None, Relaxed]:
        count, trees = len(self._priced), len(self._forest.roots)
        master = LinearProgram(np.append(self._limits, -np.ones(trees)), _MOST_ITERATIONS)
        lower = np.repeat([0, -np.inf], [count, trees])
        upper = np.repeat([_HIGHEST_PRICE, np.inf], [count, trees])
        planes, prices = RowList(), np.zeros(count)
        best, best_prices = -np.inf, prices
        for _ in range(_MOST_ROUNDS):
            if (bound := self._bound_at(prices, planes)) > best:
                best, best_prices = bound, prices
            master.load(rows := planes.finished(), lower, upper)
            outcome = master.solve()
            self._budget.count(1, (outcome.iterations + 1) * _ITERATION_WORK(len(rows.value)))
            if outcome.point is None:
                break
            prices, hoped = outcome.point[:count].clip(0), outcome.point[count:].sum()
            if outcome.is_optimal and hoped - prices @ self._limits < best + _CLOSE_ENOUGH:
                break
            self._budget.tick()
            yield
        regrets, unit = self._forest.regrets(self._costs(best_prices)), self._units[COST]
        return Relaxed(best * unit, [each * unit for each in regrets])

    def _costs(self, prices: Floats) -> list[Floats]:
        weights = np.bincount(self._priced, self._signs * prices, len(self._units)).astype(float)
        weights[COST] = 1
        self._budget.work += sum(_TABLE_WORK(each.size) for each in self._amounts)
        return [weights[numbers] @ own for numbers, own in zip(self._numbers, self._amounts)]

    def _bound_at(self, prices: Floats, planes: RowList) -> float:
        """Also adds the planes that keep each tree's worth below that of its choice here."""
        forest, count = self._forest, len(prices)
        sums = np.zeros((len(forest.roots), len(self._units)))
        for block, place in enumerate(forest.cheapest(self._costs(prices))):
            sums[forest.tree_of[block], self._numbers[block]] += self._amounts[block][:, place]
        uses = sums[:, self._priced] * self._signs
        for tree, own in enumerate(uses):
            used = np.flatnonzero(own)
            columns, weights = [*used.tolist(), count + tree], [*(-own[used]).tolist(), 1]
            planes.add(columns, weights, -np.inf, sums[tree, COST])
        return float(sums[:, COST].sum() + prices @ (uses.sum(axis=0) - self._limits))
