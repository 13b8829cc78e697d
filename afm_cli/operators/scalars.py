"""What the operators do to single numbers: exact wherever the result is rational.

A rule raises ValueError or ZeroDivisionError where it is undefined.
"""

import math
from collections.abc import Callable
from fractions import Fraction

from afm_cli import limits
from afm_cli.operators.numbers import LARGEST_DENOMINATOR, Number, fits_float, ratio, to_float


def _bits(value: int | Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def add(*terms: Number) -> Number:
    # Plain integers: a Fraction would reduce itself after every term.
    numerator, denominator, rounded = 0, 1, []
    for term in terms:
        if type(term) is int:
            numerator += term * denominator
        elif isinstance(term, float) or denominator.bit_length() > limits.EXACT_BITS:
            rounded.append(to_float(term))
        else:
            common = math.lcm(denominator, term.denominator)
            numerator *= common // denominator
            numerator += term.numerator * (common // term.denominator)
            denominator = common
    total = ratio(numerator, denominator)
    return math.fsum([to_float(total), *rounded]) if rounded else total


def multiply(*factors: Number) -> Number:
    numerator = denominator = 1
    for factor in reversed(factors):  # the constant, which may be a slow Fraction, comes last
        if type(factor) is int:
            if not factor:
                return 0
            numerator *= factor
        elif isinstance(factor, float):
            break
        else:
            numerator *= factor.numerator
            denominator *= factor.denominator
        if (abs(numerator) | denominator).bit_length() > limits.EXACT_BITS:
            break
    else:
        return ratio(numerator, denominator)
    return math.prod(map(to_float, factors))


def divide(a: Number, b: Number) -> Number:
    if isinstance(a, float) or isinstance(b, float):
        return a / b
    return multiply(a, Fraction(b.denominator, b.numerator))


def modulo(a: Number, b: Number) -> Number:
    return add(a, -multiply(b, math.floor(divide(a, b))))


def power(base: Number, exponent: Number) -> Number:
    if not isinstance(base, float) and not isinstance(exponent, float):
        root = _exact_root(base, exponent.denominator)
        if root is not None and (_bits(root) - 1) * abs(exponent.numerator) <= limits.EXACT_BITS:
            result = Fraction(root) ** exponent.numerator
            return ratio(result.numerator, result.denominator)
    try:
        return math.pow(base, exponent)
    except OverflowError:
        if not (fits_float(base) and fits_float(exponent)):
            raise
        return -math.inf if base < 0 and exponent % 2 else math.inf


def _exact_root(value: int | Fraction, degree: int) -> int | Fraction | None:
    if degree == 1:
        return value
    if value < 0 or degree > 64 or _bits(value) > 1000:
        return None
    top, bottom = (
        math.isqrt(part) if degree == 2 else round(part ** (1 / degree))
        for part in (value.numerator, value.denominator)
    )
    root = Fraction(top, bottom)
    return root if root**degree == value else None


def square_root(a: Number) -> Number:
    root = None if isinstance(a, float) else _exact_root(a, 2)
    return math.sqrt(a) if root is None else root


def sign(a: Number) -> int:
    return (a > 0) - (a < 0)


def all_different(*args: Number) -> int:
    return int(len(set(args[:-1])) == len(args) - 1)


def growing(function: Callable[[float], float]) -> Callable[[Number], float]:
    """`function`, but infinite where it overflows, so that 1/(1 + exp(1000)) is 0."""

    def rule(a: Number) -> float:
        try:
            return function(to_float(a))
        except OverflowError:
            return math.copysign(math.inf, function(sign(a)))

    return rule


def common_scale(*denominators: int) -> int:
    """The denominator of a product, or 0 once it is too large to be of use."""
    scale = 1
    for denominator in denominators:
        scale *= denominator
        if scale > LARGEST_DENOMINATOR:
            return 0
    return scale
