"""Interval arithmetic, rounded outwards. Compiled.

A result holds every value that the operation takes where it is defined. A low end above the high
end says that there is none.
"""

import math

from afm_cli.support import libm, tolerances

Interval = tuple[float, float]

_EPSILON, _LARGEST, _TINY = tolerances.EPSILON, tolerances.LARGEST, tolerances.TINY
_LIBRARY_ULPS, _ROOT_ULPS = tolerances.LIBRARY_ULPS, tolerances.ROOT_ULPS
_PI = math.pi


def outward(low: float, high: float, ulps: float) -> Interval:
    """An end that overflowed stays on its own side of the value. NaN says nothing."""
    low = min(low, _LARGEST) if low == low else -libm.INFINITY
    high = max(high, -_LARGEST) if high == high else libm.INFINITY
    return low - (libm.fabs(low) * ulps * _EPSILON + _TINY), high + (
        libm.fabs(high) * ulps * _EPSILON + _TINY
    )


def _times(a: float, b: float) -> float:
    return a * b if a != 0 and b != 0 else 0.0


def product(a: float, b: float, c: float, d: float) -> Interval:
    """Encloses the product of [a, b] and [c, d]. All rules for two arguments name them so."""
    p, q, r, s = _times(a, c), _times(a, d), _times(b, c), _times(b, d)
    low, high = outward(min(p, q, r, s), max(p, q, r, s), 2)
    if (a >= 0 and c >= 0) or (b <= 0 and d <= 0):
        low = max(low, 0.0)
    if (a >= 0 and d <= 0) or (b <= 0 and c >= 0):
        high = min(high, 0.0)
    return low, high


def quotient(a: float, b: float, c: float, d: float) -> Interval:
    if c < 0 < d:
        return -libm.INFINITY, libm.INFINITY
    low, high = outward(1 / d if d != 0 else -libm.INFINITY, 1 / c if c != 0 else libm.INFINITY, 2)
    return product(a, b, max(low, 0.0) if c >= 0 else low, min(high, 0.0) if d <= 0 else high)


def cofactor(low: float, high: float, c: float, d: float) -> Interval:
    """Where x lies, if x times a number of [c, d] is in [low, high]."""
    if low <= 0 <= high and c <= 0 <= d:
        return -libm.INFINITY, libm.INFINITY
    return quotient(low, high, c, d)


def absolute(a: float, b: float) -> Interval:
    return max(a, -b, 0.0), max(-a, b)


def unfolded(low: float, high: float, a: float, b: float) -> Interval:
    """Where x of [a, b] lies, if |x| is in [low, high]."""
    return low if a > -low else -high, -low if b < low else high


def whole_power(a: float, b: float, exponent: float) -> Interval:
    is_even = exponent == 2 or libm.fmod(exponent, 2) == 0
    if is_even:
        a, b = absolute(a, b)
    if exponent == 2:
        return product(a, b, a, b)
    low, high = outward(libm.pow(a, exponent), libm.pow(b, exponent), _LIBRARY_ULPS)
    return max(low, 0.0) if a >= 0 else low, high


def _sign(a: float) -> float:
    return 1.0 if a > 0 else -1.0 if a < 0 else 0.0


def whole_root(low: float, high: float, a: float, b: float, exponent: float) -> Interval:
    """Where x of [a, b] lies, if its power is in [low, high]."""
    low = _sign(low) * libm.pow(libm.fabs(low), 1 / exponent)
    high = _sign(high) * libm.pow(libm.fabs(high), 1 / exponent)
    low, high = outward(low, high, _ROOT_ULPS)
    if libm.fmod(exponent, 2) == 0:
        return unfolded(low, high, a, b)
    return low, high


def power(a: float, b: float, c: float, d: float) -> Interval:
    # A negative base is defined at whole exponents only, where the result has either sign.
    is_signed = a < 0 and libm.floor(d) >= c
    if b < 0 and not is_signed:
        return libm.INFINITY, -libm.INFINITY
    if is_signed:
        a, b = absolute(a, b)
    a, b = libm.fabs(max(a, 0.0)), libm.fabs(b)
    p, q, r, s = libm.pow(a, c), libm.pow(a, d), libm.pow(b, c), libm.pow(b, d)
    low, high = outward(min(p, q, r, s), max(p, q, r, s), _LIBRARY_ULPS)
    return -high if is_signed else max(low, 0.0), high


def modulo(a: float, b: float, c: float, d: float) -> Interval:
    low, high = quotient(a, b, c, d)
    low, high = product(c, d, libm.floor(low), libm.floor(high))
    low, high = outward(a - high, b - low, 2)
    return max(low, min(c, 0.0)), min(high, max(d, 0.0))


def dividend(low: float, high: float, a: float, b: float, divisor: float) -> Interval:
    """Where x of [a, b] lies, if x % divisor is in [low, high]: in the first and last such laps."""
    lap = libm.fabs(divisor)
    first, last = outward(a - high, b - low, 2)
    first, last = quotient(first, last, lap, lap)
    if libm.ceil(first) > last:
        return libm.INFINITY, -libm.INFINITY
    first, last = product(libm.ceil(first), libm.floor(last), lap, lap)
    return outward(first + low, last + high, 2)


def angle(a: float, b: float, c: float, d: float) -> Interval:
    if c <= 0 and a <= 0 <= b:
        return outward(-_PI, _PI, _LIBRARY_ULPS)
    p, q, r, s = libm.atan2(a, c), libm.atan2(a, d), libm.atan2(b, c), libm.atan2(b, d)
    return outward(min(p, q, r, s), max(p, q, r, s), _LIBRARY_ULPS)


def meets(a: float, b: float, phase: float, period: float) -> bool:
    """Whether the interval may hold phase + k·period for a whole k."""
    first, last = (a - phase) / period, (b - phase) / period
    slack = 8 * _EPSILON * (1 + max(libm.fabs(first), libm.fabs(last)))
    return not libm.floor(last + slack) < first - slack
