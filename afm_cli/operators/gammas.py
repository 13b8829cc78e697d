"""Factorials, binomials and the gamma function, in doubles and on intervals. Compiled."""

import math

from afm_cli.operators import intervals
from afm_cli.operators.intervals import Interval
from afm_cli.support import libm, tolerances

_PI, _NUDGE = math.pi, tolerances.NUDGE
_ULPS, _SLACK = tolerances.GAMMA_ULPS, tolerances.SAFETY
_LARGEST_FACTORIAL = 170  # that a double holds
# The gamma function has its one positive minimum between these, and is above the third there.
_BEFORE_MINIMUM, _AFTER_MINIMUM, _MINIMUM = 1.4616, 1.4617, 0.8856
_ASYMPTOTIC = 12.0  # from here on, three terms of the digamma function's series give ten digits


def _count(a: float) -> float:
    """The whole number from 0 up that is meant, or else NaN."""
    return libm.rint(a) if libm.fabs(a - libm.rint(a)) <= _NUDGE * a else libm.NAN


def factorial(a: float) -> float:
    count = _count(a)
    if not count <= _LARGEST_FACTORIAL:
        return count * libm.INFINITY
    product = 1.0
    for factor in range(2, libm.truncate(count) + 1):
        product *= factor
    return product


def comb(a: float, b: float) -> float:
    n, k = _count(a), _count(b)
    if n != n or k != k:
        return libm.NAN
    if k > n:
        return 0.0
    ways, taken = 1.0, 0.0
    while taken < min(k, n - k) and ways < libm.INFINITY:
        taken += 1
        ways = libm.rint(ways / taken * (n - taken + 1))
    return ways


def gamma(a: float, is_logarithm: bool) -> float:
    if a <= 0 and a == libm.floor(a):
        return libm.NAN
    return libm.lgamma(a) if is_logarithm else libm.tgamma(a)


def digamma(a: float) -> float:
    """The slope of the gamma function's logarithm."""
    if a <= 0:
        return digamma(1 - a) - _PI / libm.tan(_PI * a) if a != libm.floor(a) else libm.NAN
    shift = 0.0
    while a < _ASYMPTOTIC:
        shift, a = shift + 1 / a, a + 1
    square = 1 / (a * a)
    series = square * (1.0 / 12 - square * (1.0 / 120 - square / 252))
    return libm.log(a) - 0.5 / a - series - shift


def factorials(a: float, b: float) -> Interval:
    a, b = max(libm.ceil(a), 0.0), libm.floor(b)
    if a > b:
        return libm.INFINITY, -libm.INFINITY
    return intervals.outward(factorial(a), factorial(b), _ULPS)


def combs(a: float, b: float, c: float, d: float) -> Interval:
    """Encloses comb(n, k), which rises with n, and in k rises to the middle and then falls."""
    a, b, c, d = max(libm.ceil(a), 0.0), libm.floor(b), max(libm.ceil(c), 0.0), libm.floor(d)
    if a > b or c > d:
        return libm.INFINITY, -libm.INFINITY
    least = min(comb(a, c), comb(a, d)) if d <= a else 0.0
    low, high = intervals.outward(least, comb(b, min(max(libm.floor(b / 2), c), d)), _ULPS)
    return max(low, 0.0), high


def gammas(a: float, b: float, is_logarithm: bool) -> Interval:
    """Among the poles below 0, only a point gets bounds."""
    if a < 0 and a < b:
        return -libm.INFINITY, libm.INFINITY
    first = libm.INFINITY if a == 0 else gamma(a, is_logarithm)
    last = libm.INFINITY if b == 0 else gamma(b, is_logarithm)
    low, high = intervals.outward(min(first, last), max(first, last), _ULPS)
    if a <= _AFTER_MINIMUM and b >= _BEFORE_MINIMUM:
        low = libm.log(_MINIMUM) if is_logarithm else _MINIMUM
    slack = _SLACK if is_logarithm else 0.0  # near its zeros the error is not relative
    return low - slack, high + slack
