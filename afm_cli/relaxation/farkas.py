"""Checks in fractions that a combination of rows is a contradiction (Farkas' lemma).

In doubles that fails as soon as a column has no bound: its weights have to cancel exactly, or else
what is left of them, times infinity, could close any gap.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from afm_cli.operators.numbers import Exact
from afm_cli.support.arrays import Floats
from afm_cli.support.late import import_late

Equation = tuple[dict[int, Exact], Exact]  # weights by column, and what their sum equals

MOST_EQUATIONS = 200
_CANCELLED = 1e-6  # a column whose weights sum to this share of their size is meant to cancel


def refutes(equations: Sequence[Equation], ray: Floats, lower: Floats, upper: Floats) -> bool:
    """Whether the equations have no solution in the box. `ray` has nearly right multipliers."""
    weights: dict[int, list[Exact]] = defaultdict(lambda: [0] * len(equations))
    for row, (terms, _) in enumerate(equations):
        for column, weight in terms.items():
            weights[column][row] = weight
    to_cancel = [
        own
        for column, own in weights.items()
        if upper[column] - lower[column] == math.inf and _nearly_cancels(own, ray)
    ]
    multipliers = cancelling(to_cancel, list(map(Fraction, ray.tolist())))
    low = high = -_dot([side for _, side in equations], multipliers)
    is_open_below = is_open_above = False
    for column, own in weights.items():
        if weight := _dot(own, multipliers):
            first, last = (lower, upper) if weight > 0 else (upper, lower)
            is_open_below |= math.isinf(first[column])
            is_open_above |= math.isinf(last[column])
            low += 0 if is_open_below else weight * Fraction(first[column])
            high += 0 if is_open_above else weight * Fraction(last[column])
    return (low > 0 and not is_open_below) or (high < 0 and not is_open_above)


def _dot(weights: Sequence[Exact], multipliers: Sequence[Exact]) -> Exact:
    return sum(weight * multiplier for weight, multiplier in zip(weights, multipliers) if weight)


def _nearly_cancels(weights: list[Exact], ray: Floats) -> bool:
    terms = [float(weight) * multiplier for weight, multiplier in zip(weights, ray)]
    return abs(sum(terms)) <= _CANCELLED * sum(map(abs, terms))


def cancelling(columns: list[list[Exact]], multipliers: list[Exact]) -> list[Exact]:
    """The multipliers, with enough of them worked out from the others to cancel the columns."""
    if not columns:
        return multipliers
    flint = import_late("flint")
    matrix = [[flint.fmpq(*weight.as_integer_ratio()) for weight in own] for own in columns]
    echelon, rank = flint.fmpq_mat(matrix).rref()
    for line in echelon.tolist()[:rank]:
        weights = [Fraction(int(each.p), int(each.q)) for each in line]
        pivot = weights.index(Fraction(1))
        multipliers[pivot] -= _dot(weights, multipliers)
    return multipliers
