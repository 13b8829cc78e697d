"""The kinds of number. All are exact but Rounded, which knows how far off it may be."""

import math
from fractions import Fraction
from typing import Any

Exact = int | Fraction
Number = int | Fraction | float  # a finite float is a Rounded; any other is too large to compute
Recipe = tuple[str, tuple[Any, ...]]  # an operator and what it was applied to

EPSILON = 2.0**-52
LARGEST_DENOMINATOR = 10**40


class Rounded(float):
    """A double within `error` of a real number, which its `recipe` gives to any precision."""

    __slots__ = ("error", "is_frail", "precise", "recipe")
    error: float
    recipe: Recipe
    precise: Exact | None
    is_frail: bool  # some part of it is too small for even the precise digits to show


def rounded(value: float, error: float, recipe: Recipe) -> Rounded:
    number = Rounded(value)
    number.error, number.recipe, number.precise, number.is_frail = error, recipe, None, False
    return number


def ratio(numerator: int, denominator: int) -> Exact:
    if denominator == 1:
        return numerator
    whole, rest = divmod(numerator, denominator)
    return Fraction(numerator, denominator) if rest else whole


def to_float(value: Number) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def fits_float(value: Number) -> bool:
    return math.isfinite(to_float(value))


def error_of(value: Number) -> float:
    """How far `to_float(value)` may be from the number meant."""
    if isinstance(value, Rounded):
        return value.error
    nearest = to_float(value)
    return 0.0 if nearest == value else math.ulp(nearest)


def denominator_of(value: Number) -> int:
    return 0 if isinstance(value, float) else value.denominator


def enclosing(value: Number) -> tuple[float, float]:
    """The doubles on either side."""
    nearest, error = to_float(value), error_of(value)
    if math.isinf(nearest) and error:
        return (1e308, nearest) if nearest > 0 else (nearest, -1e308)
    return nearest - error, nearest + error
