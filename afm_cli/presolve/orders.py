"""Orders of magnitude that are not known yet, and their fit to equations that hold only roughly."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from afm_cli.support.arrays import Floats, totals

_REWEIGHTINGS = 4
_MOST_ITERATIONS = 300
_SOLVED = 1e-10  # the square of a residual that is small enough
_ALIKE = 6  # decimals of their logarithms, to which two weights are the same


class Order(NamedTuple):
    """The logarithm of a size: a weighted sum of unknowns, plus a number."""

    weights: dict[int, float]
    offset: float

    def plus(self, other: "Order") -> "Order":
        weights = dict(self.weights)
        for unknown, weight in other.weights.items():
            weights[unknown] = weights.get(unknown, 0) + weight
        return Order(weights, self.offset + other.offset)

    def times(self, factor: float) -> "Order":
        return Order({each: factor * w for each, w in self.weights.items()}, factor * self.offset)


def mean_of_logarithms(a: float, b: float) -> float:
    """0 if either has none."""
    return (math.log10(a) + math.log10(b)) / 2 if 0 < min(a, b) <= max(a, b) < math.inf else 0


class OrderFit:
    def __init__(self) -> None:
        self._leaders: list[int] = []  # unknowns that are held equal form a tree
        self._reals: set[int] = set()
        self._equations: list[Order] = []  # each should be 0
        self._importance: list[float] = []

    def unknown(self, is_real: bool = False) -> Order:
        self._leaders.append(number := len(self._leaders))
        self._reals.update([number] * is_real)
        return Order({number: 1}, 0)

    def equate(self, a: Order, b: Order, importance: float = 1) -> None:
        if a.weights or b.weights:
            self._equations.append(a.plus(b.times(-1)))
            self._importance.append(importance)

    def common(self, terms: Sequence[Order]) -> Order:
        """The order of a sum, to which each of its terms is held."""
        if len(terms) == 1:
            return terms[0]
        if not any(term.weights for term in terms):
            return Order({}, max((term.offset for term in terms), default=0))
        level = self.unknown()
        for term in terms:
            self.equate(term, level)
        self._join_like_reals(terms)
        return level

    def solved(self, wanted: Sequence[Order]) -> list[float]:
        """The wanted orders of magnitude, fitted by least squares.

        An equation that is far off, as with a big-M, then counts for less.
        """
        equations, count = self._equations, len(self._leaders)
        leader = np.array(list(map(self._leader, range(count))), dtype=int)
        row = np.arange(len(equations)).repeat([len(each.weights) for each in equations])
        column = leader[[unknown for each in equations for unknown in each.weights]]
        weight = np.array([w for each in equations for w in each.weights.values()], dtype=float)
        offset = np.array([each.offset for each in equations], dtype=float)

        def forth(unknowns: Floats) -> Floats:
            return totals(row, weight * unknowns[column], len(equations))

        def back(residuals: Floats) -> Floats:
            return totals(column, weight * (trust * residuals)[row], count)

        found: Floats = np.zeros(count)
        trust = np.array(self._importance)
        for _ in range(_REWEIGHTINGS if equations else 0):
            diagonal = totals(column, weight**2 * trust[row], count)
            found = _conjugate_gradients(lambda x: back(forth(x)), back(-offset), diagonal, found)
            trust = self._importance / np.abs(forth(found) + offset).clip(1)
        return [
            each.offset + sum(w * found[leader[unknown]] for unknown, w in each.weights.items())
            for each in wanted
        ]

    def _join_like_reals(self, terms: Sequence[Order]) -> None:
        """Reals that are added with one weight keep one unit, or flows and times would not show."""
        alike = defaultdict[float, list[int]](list)
        for weights, offset in terms:
            if list(weights.values()) == [1] and weights.keys() <= self._reals:
                alike[round(offset, _ALIKE)] += weights
        for first, *others in alike.values():
            for other in others:
                self._leaders[self._leader(other)] = self._leader(first)

    def _leader(self, unknown: int) -> int:
        leaders = self._leaders
        while leaders[unknown] != unknown:
            leaders[unknown] = leaders[leaders[unknown]]
            unknown = leaders[unknown]
        return unknown


def _conjugate_gradients(
    times_matrix: Callable[[Floats], Floats], side: Floats, diagonal: Floats, start: Floats
) -> Floats:
    """Solves a linear system by conjugate gradients, with Jacobi's preconditioner.

    SciPy's would take longer to load than most models to solve.
    """
    inverse = np.divide(1, diagonal, out=np.zeros_like(diagonal), where=diagonal > 0)
    found, residual = start, side - times_matrix(start)
    direction, size = inverse * residual, residual @ (inverse * residual)
    for _ in range(_MOST_ITERATIONS):
        change = times_matrix(direction)
        if size < _SOLVED or not (curvature := direction @ change) > 0:
            break
        found, residual = found + size / curvature * direction, residual - size / curvature * change
        earlier, size = size, residual @ (inverse * residual)
        direction = inverse * residual + size / earlier * direction
    return found
