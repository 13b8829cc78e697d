"""The kinds of number. All are exact but Rounded, which knows how far off it may be."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

Exact = int | Fraction
Number = int | Fraction | float  # a float is a Rounded, or NaN for a value that is not known

LARGEST_DENOMINATOR = 10**40
FULL_LENGTH = 15  # significant digits; a shorter number is not one that was rounded to a double


class Rounded(float):
    """A double within `error` of a real number, which `rule(*args)` gives to any precision."""

    __slots__ = ("args", "ball", "bits", "error", "rule")
    error: float
    rule: Callable[..., Any]  # on balls
    args: tuple[Any, ...]  # fractions, and other such numbers
    ball: Any  # holds the number, as last worked out
    bits: int  # the precision of that

    def __new__(
        cls, nearest: float, error: float, rule: Callable[..., Any], args: tuple[Number, ...]
    ) -> "Rounded":
        number = super().__new__(cls, nearest)
        number.error, number.rule, number.args, number.bits = error, rule, args, 0
        return number

    def __reduce__(self) -> tuple[Any, ...]:
        """A ball cannot be pickled, but it can be worked out again."""
        return Rounded, (float(self), self.error, self.rule, self.args)


def length_in_bits(value: Exact) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def has_full_length(value: Exact) -> bool:
    """Whether it is not whole, and has as many digits as a program prints of a double."""
    if value.denominator == 1:
        return False
    decimal_part = math.gcd(value.denominator, 10 ** value.denominator.bit_length())
    places = max((decimal_part & -decimal_part).bit_length() - 1, _fives_in(decimal_part))
    digits = abs(value.numerator) * 10**places // decimal_part
    return digits >= 10 ** (FULL_LENGTH - 1)


def _fives_in(number: int) -> int:
    """How often 5 divides a number that has no prime factors but 2 and 5."""
    return round(math.log(number // (number & -number), 5))


def ratio(numerator: int, denominator: int) -> Exact:
    if denominator == 1:
        return numerator
    whole, rest = divmod(numerator, denominator)
    return Fraction(numerator, denominator) if rest else whole


def power_of_ten(exponent: int) -> Exact:
    return 10**exponent if exponent >= 0 else Fraction(1, 10**-exponent)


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
