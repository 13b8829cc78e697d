"""Combines rows in fractions, to show a contradiction (Farkas' lemma) or a bound.

In doubles that fails as soon as a column has no bound: its weights have to cancel exactly, or else
what is left of them, times infinity, could close any gap.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction

from afm_cli.operators.numbers import Exact, Number
from afm_cli.support.arrays import Floats
from afm_cli.support.late import import_late

Equation = tuple[dict[int, Exact], Exact]  # weights by column, and what their sum equals

MOST_EQUATIONS = 400
_CANCELLED = 1e-6  # a column whose weights sum to this share of their size is meant to cancel


def refutes(equations: Sequence[Equation], ray: Floats, lower: Floats, upper: Floats) -> bool:
    """Whether the equations have no solution in the box. `ray` has nearly right multipliers."""
    weights, side = _combined(equations, ray, lower, upper)
    negated = {column: -weight for column, weight in weights.items()}
    return _least(weights, lower, upper) > side or _least(negated, lower, upper) > -side


def least_value(
    column: int, equations: Sequence[Equation], duals: Floats, lower: Floats, upper: Floats
) -> Number:
    """A lower bound on one column, wherever the equations hold in the box."""
    weights, side = _combined(equations, duals, lower, upper)
    if not (own := weights.pop(column, 0)):
        return -math.inf
    others = {other: -Fraction(weight) / own for other, weight in weights.items()}
    return Fraction(side) / own + _least(others, lower, upper)


def _combined(
    equations: Sequence[Equation], guesses: Floats, lower: Floats, upper: Floats
) -> Equation:
    """Their sum, with multipliers near the guesses that cancel what is meant to cancel."""
    weights: dict[int, list[Exact]] = defaultdict(lambda: [0] * len(equations))
    for row, (terms, _) in enumerate(equations):
        for column, weight in terms.items():
            weights[column][row] = weight
    to_cancel = [
        own
        for column, own in weights.items()
        if upper[column] - lower[column] == math.inf and _nearly_cancels(own, guesses)
    ]
    multipliers = cancelling(to_cancel, list(map(Fraction, guesses.tolist())))
    sums = {column: _dot(own, multipliers) for column, own in weights.items()}
    return sums, _dot([side for _, side in equations], multipliers)


def _least(weights: Mapping[int, Exact], lower: Floats, upper: Floats) -> Number:
    """Of a linear sum in the box."""
    ends = [(w, (lower if w > 0 else upper)[column]) for column, w in weights.items() if w]
    if any(math.isinf(end) for _, end in ends):
        return -math.inf
    return sum(weight * Fraction(end) for weight, end in ends)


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
