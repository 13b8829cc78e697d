"""Recovers the numbers that a model meant from the doubles that its writer printed.

Pyomo writes n/6 as 0.16666666666666666*n. Taken at its word, 12 times that is below 2.
"""

import math
from fractions import Fraction

from afm_cli.operators.numbers import FULL_LENGTH, Exact, ratio
from afm_cli.support.tolerances import EPSILON

_SHORT_DECIMAL = 12  # digits
# Numerator times denominator. One double in a million is this near so simple a fraction by chance.
_SIMPLE = 10**9
_ROUNDINGS = 3 * EPSILON  # what a few operations on doubles may lose
_NEAR = Fraction(1, 10**12)  # for bounds, which longer computations give
_FARTHEST_FROM_WHOLE = Fraction(1, 10**6)


def significant_digits(text: str) -> int:
    mantissa = text.lower().partition("e")[0]
    return len(mantissa.lstrip("+-").replace(".", "").strip("0"))


def meant(text: str) -> Exact:
    """A decimal as written, or the simple fraction that a full-length one was rounded from."""
    value = Fraction(text)
    digits = significant_digits(text)
    if digits >= FULL_LENGTH and value.denominator > 1 and float(value):
        value = _simpler(value, digits)
    return ratio(value.numerator, value.denominator)


def _simpler(value: Fraction, digits: int) -> Fraction:
    double = float(value)
    largest_denominator = math.isqrt(int(_SIMPLE / abs(value)))
    fraction = value.limit_denominator(min(max(largest_denominator, 1), _SIMPLE))
    prints_alike = digits == FULL_LENGTH and float(f"{float(fraction):.{FULL_LENGTH}g}") == double
    if prints_alike:
        return fraction
    for candidate in (fraction, Fraction(f"{double:.{_SHORT_DECIMAL}g}")):
        if abs(float(candidate) - double) <= _ROUNDINGS * abs(double):
            return candidate
    return value


def whole_if_near(bound: Exact) -> Exact:
    """0.3/0.1 is 2.9999999999999996 in doubles, and still lets a whole variable be 3."""
    whole = round(bound)
    reach = min(_NEAR * max(abs(whole), 1), _FARTHEST_FROM_WHOLE)
    return whole if abs(Fraction(bound - whole)) <= reach else bound


def differ_by_rounding(low: Exact, high: Exact) -> bool:
    return abs(Fraction(low - high)) <= _NEAR * abs(Fraction(low))
