"""A convex lower bound for quadratic problems, where intervals are weak.

With multipliers w >= 0, the Lagrangian L = cost + Σ w·(row - limit) is at most the cost at every
feasible point. Adding a·Σ(x - low)(x - high), which is never positive in a box, makes L convex,
and a convex function lies above each of its tangent planes. Any multipliers and any point of
contact give a true bound; good ones give a tight bound.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import TypeGuard

import numpy as np

from afm_cli.arrays import Floats
from afm_cli.evaluation.compiled import Compiled
from afm_cli.evaluation.polynomials import Polynomial, degree, polynomials
from afm_cli.evaluation.quadratics import Quadratics, cells
from afm_cli.operators.numbers import fits_float

_MOST_CELLS = 250_000
_ROUNDING = 1e-12  # of the terms' total size: thousands of times what the sums can lose


def _is_quadratic(terms: Polynomial | None) -> TypeGuard[Polynomial]:
    return terms is not None and degree(terms) <= 2


def is_relaxable(compiled: Compiled) -> bool:
    cost, usable = compiled.polynomials[0], list(filter(_is_quadratic, compiled.polynomials))
    fits = cells(usable, len(compiled.axes.top)) + len(compiled.axes.top) ** 2 <= _MOST_CELLS
    return _is_quadratic(cost) and degree(cost) > 0 and fits


def _sides(compiled: Compiled, errors: Floats) -> Iterator[Polynomial]:
    """The cost, then polynomials that are at most 0 at every feasible point."""
    cost, *rows = polynomials(compiled.roots, number=Fraction)
    yield cost if _is_quadratic(cost) else {(): -math.inf}
    for terms, row, error in zip(rows, compiled.rows, errors[1:]):
        for sign, limit in ((1, row.high), (-1, row.low)):
            if _is_quadratic(terms) and fits_float(limit) and error < math.inf:
                constant = sign * (terms.get((), 0) - Fraction(limit)) - Fraction(error)
                yield {monomial: sign * c for monomial, c in terms.items()} | {(): constant}


class Relaxation:
    def __init__(self, compiled: Compiled, errors: Floats, low: Floats, high: Floats) -> None:
        """For boxes within `low` and `high`. `errors` bound the rounding in the cost and rows."""
        self._n = len(low)
        self._sides = sides = Quadratics(list(_sides(compiled, errors)), self._n)
        self._cost_error = errors[0]
        self._reach = np.maximum(np.abs(low), np.abs(high))[:, 0]
        self._sizes = np.abs(sides.constants) + np.abs(sides.slopes) @ self._reach
        self._sizes[sides.curved] += np.abs(sides.squares) @ self._reach @ self._reach
        self._low, self._high = low, high
        self._contact: Floats = (low + high) / 2
        self._weights: Floats = np.eye(1, len(sides.constants))[0]
        self._combine(self._weights)

    def _combine(self, weights: Floats) -> None:
        square = np.tensordot(weights[self._sides.curved], self._sides.squares, axes=1)
        if not np.isfinite(square).all():
            square, weights = np.zeros_like(square), weights * np.nan
        spectrum = np.linalg.eigvalsh(square)
        self._lift = max(0, 1e-10 * np.abs(spectrum).max() - spectrum[0])
        self._hessian = 2 * (square + self._lift * np.eye(self._n))
        self._slope = (weights @ self._sides.slopes)[:, None]
        self._slack = _ROUNDING * (
            weights @ self._sizes + 4 * self._lift * self._reach @ self._reach
        )
        self._constant = weights @ self._sides.constants - self._slack - self._cost_error
        self._step = 1 / (np.abs(self._hessian).sum(axis=1, keepdims=True) + 1e-100)

    def _tangent(self, low: Floats, high: Floats, steps: int) -> tuple[Floats, Floats, Floats]:
        """Near each box's minimum (by accelerated projected gradient): the point of contact,
        the slope there, and the least that the tangent plane takes in the box."""
        slope = self._slope - self._lift * (low + high)
        ahead = contact = np.minimum(np.maximum(self._contact, low), high)
        for k in range(steps):
            moved = ahead - self._step * (self._hessian @ ahead + slope)
            before, contact = contact, np.minimum(np.maximum(moved, low), high)
            ahead = contact + k / (k + 3) * (contact - before)
        pull = self._hessian @ contact
        value = (contact * (pull / 2 + slope) + self._lift * low * high).sum(axis=0)
        slope = slope + pull
        drop = np.minimum(slope * (low - contact), slope * (high - contact)).sum(axis=0)
        return contact, slope, value + self._constant + drop

    def tune(self, aim: float, rounds: int) -> None:
        """Raises the bound on the whole box towards `aim`, a known cost, by subgradient steps."""
        weights, best, pace, stalls = self._weights, -math.inf, 1.0, 0
        for _ in range(rounds):
            self._combine(weights)
            self._contact, _, (bound,) = self._tangent(self._low, self._high, steps=20)
            if bound > best:
                best, self._weights, stalls = bound, weights, 0
            elif (stalls := stalls + 1) % 4 == 0:
                pace /= 2
            rise, normals = self._sides.at(self._contact)[:, 0], self._sides.slopes.copy()
            normals[self._sides.curved] += 2 * self._sides.squares @ self._contact[:, 0]
            rise[(weights == 0) & (rise < 0)] = rise[0] = 0
            direction = rise / ((normals**2).sum(axis=1) + 1e-100)
            if not direction @ rise > 0 or not bound < aim:
                break
            weights = np.maximum(weights + pace * (aim - bound) / (direction @ rise) * direction, 0)
        self._combine(self._weights)

    def narrow(self, low: Floats, high: Floats, limit: float) -> tuple[Floats, Floats, Floats]:
        """Narrower ends and a lower bound for each box; NaN where nothing is learnt."""
        low, high = np.maximum(low, self._low), np.minimum(high, self._high)
        _, slope, bound = self._tangent(low, high, steps=12)
        reach = (limit - bound + self._slack) / np.abs(slope) + _ROUNDING * self._reach[:, None]
        return np.where(slope < 0, high - reach, low), np.where(slope > 0, low + reach, high), bound
