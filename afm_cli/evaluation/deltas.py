"""Scores every single-variable move of a polynomial problem without evaluating it.

Seen from one variable, a row is c1·x + c2·x² + ..., where each c is a polynomial in the other
variables. A *cell* is such a pair of row and variable. With the c of every cell at hand, a move
changes a row by c1·Δx + c2·Δ(x²) + ..., and a move made changes only the c that mention it.
"""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from afm_cli.arrays import Floats, Ints
from afm_cli.evaluation.axes import Axes
from afm_cli.evaluation.evaluator import Evaluator
from afm_cli.evaluation.polynomials import Polynomial

_MOST_LINKS = 6_000_000


class TooDense(Exception):
    """The tables would not fit in memory."""


class DeltaTables:
    """The structure, which all walkers share. The cost's cells come first, one per variable.

    A *feature* is a power of a variable, numbered (power - 1)·n + variable; the one after the
    last is the constant 1. A *slot* is one c, numbered (power - 1)·cells + cell.
    """

    def __init__(self, system: Sequence[Polynomial], n: int) -> None:
        self.n = n
        by_width: dict[int, list[tuple[int, float, list[int]]]] = {}
        for row, polynomial in enumerate(system):
            for monomial, c in polynomial.items():
                features = list(monomial)
                if len(set(monomial)) < len(monomial):
                    features = [(power - 1) * n + j for j, power in Counter(monomial).items()]
                by_width.setdefault(len(features), []).append((row, c, features))
        by_width.pop(0, None)
        if sum(len(terms) * width**3 for width, terms in by_width.items()) > 4 * _MOST_LINKS:
            raise TooDense
        rows, self.factors, entries = _entries(by_width)
        own, variable = entries[0], entries[0] % n
        self.powers = int(own.max(initial=0)) // n + 1
        self.row_powers = int(own[rows > 0].max(initial=0)) // n + 1
        self.others = np.where(entries[1:] < 0, self.powers * n, entries[1:])
        keys, cell = np.unique((variable * len(system) + rows)[rows > 0], return_inverse=True)
        self.cell_variable, self.cell_row = keys // len(system), keys % len(system) - 1
        self.constrained, self.first_cell = np.unique(self.cell_variable, return_index=True)
        self.cells = n + len(keys)
        self.slots = own // n * self.cells + variable
        self.slots[rows > 0] += n + cell - variable[rows > 0]
        self._link()

    def _link(self) -> None:
        """For each variable, the terms of other variables' slots that it appears in."""
        place, entry = np.nonzero(self.others < self.powers * self.n)
        moved = self.others[place, entry]
        rest = np.array([self.others[k + (k >= place), entry] for k in range(len(self.others) - 1)])
        order = np.argsort(moved % self.n, kind="stable")
        variable = moved[order] % self.n
        column = np.arange(len(order)) - variable.searchsorted(variable)
        self.links = int(column.max(initial=-1)) + 1
        if self.n * self.links * (2 + len(rest)) > 2 * _MOST_LINKS:
            raise TooDense

        def padded(values: NDArray[Any]) -> NDArray[Any]:
            table = np.zeros((self.n, self.links), dtype=values.dtype)
            table[variable, column] = values[order]
            return table

        self.link_slot = padded(self.slots[entry])
        self.link_factor = padded(self.factors[entry])
        self.link_power = padded(moved // self.n) if (moved >= self.n).any() else None
        self.link_rest = [padded(features) for features in rest]


def _entries(by_width: dict[int, list[tuple[int, float, list[int]]]]) -> tuple[Ints, Floats, Ints]:
    """Each term once for each of its features, that feature first. -1 pads the narrower ones."""
    widest = max([2, *by_width])
    rows, factors = [np.empty(0, dtype=int)], [np.empty(0)]
    features = [np.empty((widest, 0), dtype=int)]
    for width, terms in by_width.items():
        own_rows, own_factors, own_features = map(np.array, zip(*terms))
        for first in range(width):
            block = np.full((widest, len(terms)), -1)
            block[:width] = np.roll(own_features.T, -first, axis=0)
            rows.append(own_rows)
            factors.append(own_factors)
            features.append(block)
    return np.concatenate(rows), np.concatenate(factors), np.concatenate(features, axis=1)


class DeltaMoves:
    """Several walkers' state. Arrays run (walker, ...), and moves (kind, walker, variable)."""

    def __init__(self, tables: DeltaTables, evaluator: Evaluator, axes: Axes) -> None:
        self._tables = tables
        self._evaluator = evaluator
        self._axes = axes
        self._low, self._high = evaluator.low.T, evaluator.high.T
        self._cell_low = evaluator.low[tables.cell_row, 0]
        self._cell_high = evaluator.high[tables.cell_row, 0]

    def work(self, kinds: int) -> float:
        """Estimated microseconds for one step of one walker."""
        tables = self._tables
        trial = tables.n * (10 + 4 * tables.powers) + (tables.cells - tables.n) * 11
        return (kinds * trial + tables.links * (5 + 5 * len(tables.link_rest))) / 1000

    def reset(self, points: Ints) -> None:
        """Computes everything afresh, which also clears the rounding that deltas gather."""
        tables, walkers = self._tables, len(points)
        self._walkers = np.arange(walkers)
        self._features = np.ones((walkers, tables.powers + 1, tables.n))
        self._features[:, :-1] = self._axes.values(points.T).T[:, None]
        self._features[:, :-1] = self._features[:, :-1].cumprod(axis=1)
        size = tables.powers * tables.cells
        self._c = np.empty((walkers, tables.powers, tables.cells))
        for c, features in zip(self._c, self._features):
            terms = tables.factors * features.take(tables.others).prod(axis=0)
            c.ravel()[:] = np.bincount(tables.slots, terms, size)
        rows = self._evaluator.rows(points.T).T
        self.cost, self._rows = rows[:, 0].copy(), rows[:, 1:].copy()
        self._measure()
        self._first_slot = self._walkers[:, None] * size
        self._first_feature = self._walkers[:, None] * self._features[0].size
        self._first_row = self._walkers[:, None] * self._rows.shape[1] + tables.cell_row

    def _measure(self) -> None:
        self.excess = np.maximum(np.maximum(self._low - self._rows, self._rows - self._high), 0)

    def trial(self, targets: Ints, weights: Floats) -> tuple[Floats, Floats | None]:
        """The cost after each move, and the change in weighted violation."""
        tables, n, c = self._tables, self._tables.n, self._c
        power = values = self._axes.values_across(targets)
        self._changes = changes = [values - self._features[:, 0]]
        cost = c[:, 0, :n] * changes[0]
        for p in range(1, tables.powers):
            power = power * values
            changes.append(power - self._features[:, p])
            cost += c[:, p, :n] * changes[p]
        cost += self.cost[:, None]
        self._cost_after = cost
        if tables.cells == n:
            return cost, None
        self._shift = c[:, 0, n:] * changes[0].take(tables.cell_variable, axis=2)
        for p in range(1, tables.row_powers):
            self._shift += c[:, p, n:] * changes[p].take(tables.cell_variable, axis=2)
        after = self._shift + self._rows.take(self._first_row)
        worse = np.maximum(self._cell_low - after, np.subtract(after, self._cell_high, out=after))
        np.maximum(worse, 0, out=worse)
        worse -= self.excess.take(self._first_row)
        worse *= weights.take(self._first_row)
        penalty = np.add.reduceat(worse, tables.first_cell, axis=2)
        if len(tables.constrained) < n:
            penalty, of_constrained = np.zeros(cost.shape), penalty
            penalty[:, :, tables.constrained] = of_constrained
        return cost, penalty

    def make(self, kind: Ints, variable: Ints) -> None:
        """Each walker makes one of the moves last tried."""
        tables, walkers = self._tables, self._walkers
        self.cost = self._cost_after[kind, walkers, variable]
        if tables.cells > tables.n:
            walker, cell = np.nonzero(tables.cell_variable == variable[:, None])
            self._rows[walker, tables.cell_row[cell]] += self._shift[kind[walker], walker, cell]
            self._measure()
        change = np.array([each[kind, walkers, variable] for each in self._changes]).T
        self._features[walkers, :-1, variable] += change
        if not tables.links:
            return
        if tables.link_power is not None:
            change = np.take_along_axis(change, tables.link_power[variable], axis=1)
        else:
            change = change[:, :1]
        terms = tables.link_factor[variable] * change
        for rest in tables.link_rest:
            terms *= self._features.take(rest[variable] + self._first_feature)
        slots = tables.link_slot[variable] + self._first_slot
        np.add.at(self._c.reshape(-1), slots.ravel(), terms.ravel())
