"""Makes each expression a sum: a product becomes the sum of its factors' logarithms."""

import math

import numpy as np

from afm_cli.search.parts.decomposition import Expression
from afm_cli.search.parts.dependence import TooLarge
from afm_cli.support.arrays import Floats

_SMALLEST_FACTOR = 1e-30  # stands for 0, which has no logarithm
_SMALLEST_PRODUCT = 1e-15  # also stands for 0, and leaves room for the other factors


def amounts(expression: Expression, term_values: Floats) -> Floats:
    """What some of its terms add to the sum, for each row of their values.

    The sum rises with the expression. Raises TooLarge if a factor can be negative.
    """
    if expression.factor is None:
        return term_values.sum(axis=1)
    if (term_values < 0).any():
        raise TooLarge
    logarithms = np.log(term_values.clip(_SMALLEST_FACTOR)).sum(axis=1)
    return logarithms if expression.factor > 0 else -logarithms


def sides(row: Expression) -> tuple[float, float]:
    """The least and the most that the sum may be."""
    lhs, rhs = row.lhs - row.constant, row.rhs - row.constant
    if row.factor is None:
        return lhs, rhs
    low, high = sorted([lhs / row.factor, rhs / row.factor])
    lhs = math.log(low) if low > 0 else -math.inf
    rhs = math.log(high if high > 0 else _SMALLEST_PRODUCT)
    return (lhs, rhs) if row.factor > 0 else (-rhs, -lhs)


def value_at(expression: Expression, total: float) -> float:
    """The expression where the sum is this."""
    if expression.factor is None:
        return expression.constant + total
    product = np.exp(total if expression.factor > 0 else -total)
    return float(expression.constant + expression.factor * product)
