"""What the operators do to intervals, many at a time.

A rule's result holds every value that the operator takes where it is defined. A low end above
the high end says it is defined nowhere; NaN says that nothing is known of that end.
"""

from collections.abc import Callable, Sequence

import numpy as np

from afm_cli.arrays import Floats
from afm_cli.operators.numbers import EPSILON, Number, error_of, to_float

Interval = tuple[Floats, Floats]
Rule = Callable[..., Interval]  # takes the arguments' ends as two stacks, then the node's value

LARGEST = float(np.finfo(float).max)
_UNDERFLOW = 1e-300
_LIBRARY_ULPS = 8  # NumPy's and C's transcendental functions stay within 4


def outward(low: Floats, high: Floats, ulps: float = 2) -> Interval:
    """Widens by the rounding error. An end that overflowed stays on its own side of the value."""
    low, high = np.minimum(low, LARGEST), np.maximum(high, -LARGEST)
    share = ulps * EPSILON
    return low - (np.abs(low) * share + _UNDERFLOW), high + (np.abs(high) * share + _UNDERFLOW)


def enclosing(values: Sequence[Number]) -> Interval:
    """The floats on either side of exact numbers."""
    nearest = np.array([to_float(value) for value in values])
    error = np.nan_to_num(np.array([error_of(value) for value in values]), posinf=0)
    return np.minimum(nearest - error, np.where(error, LARGEST, np.inf)), nearest + error


def sum_error(ends: Floats) -> Floats:
    return np.abs(ends).sum(axis=0) * (len(ends) * EPSILON)


def add(low: Floats, high: Floats) -> Interval:
    return low.sum(axis=0) - sum_error(low), high.sum(axis=0) + sum_error(high)


def negate(low: Floats, high: Floats) -> Interval:
    return -high[0], -low[0]


def product(a: Interval, b: Interval) -> Interval:
    # fmin and fmax skip the NaN of 0·inf; the other corners, or an unknown end, then cover it.
    p, q, r, s = a[0] * b[0], a[0] * b[1], a[1] * b[0], a[1] * b[1]
    return outward(np.fmin(np.fmin(p, q), np.fmin(r, s)), np.fmax(np.fmax(p, q), np.fmax(r, s)))


def multiply(low: Floats, high: Floats) -> Interval:
    """Of two factors: a longer product is first split into pairs."""
    return product((low[0], high[0]), (low[1], high[1]))


def reciprocal(low: Floats, high: Floats) -> Interval:
    across_zero = (low < 0) & (high > 0)
    return outward(
        np.where(across_zero | (high == 0), -np.inf, 1 / high),
        np.where(across_zero | (low == 0), np.inf, 1 / low),
    )


def divide(low: Floats, high: Floats) -> Interval:
    least, most = product((low[0], high[0]), reciprocal(low[1], high[1]))
    by_zero = (low[1] == 0) & (high[1] == 0)
    return np.where(by_zero, np.inf, least), np.where(by_zero, -np.inf, most)


def modulo(low: Floats, high: Floats) -> Interval:
    quotient = floor(*(end[None] for end in divide(low, high)))
    least, most = product((low[1], high[1]), quotient)
    least, most = add(np.stack([low[0], -most]), np.stack([high[0], -least]))
    return np.fmax(least, np.minimum(low[1], 0)), np.fmin(most, np.maximum(high[1], 0))


def absolute(low: Floats, high: Floats) -> Interval:
    return np.maximum(np.maximum(low[0], -high[0]), 0), np.maximum(-low[0], high[0])


def whole_power(low: Floats, high: Floats, exponent: int) -> Interval:
    least, most = (low[0], high[0]) if exponent % 2 else absolute(low, high)
    least, most = outward(least**exponent, most**exponent, _LIBRARY_ULPS)
    return (least, most) if exponent % 2 else (np.maximum(least, 0), most)


def power(low: Floats, high: Floats) -> Interval:
    # A negative base is defined at whole exponents only, where the result has either sign.
    signed = (low[0] < 0) & (np.floor(high[1]) >= low[1])
    ends = np.maximum([low[0], high[0]], 0)
    bases = np.abs(np.where(signed, absolute(low, high), ends))
    corners = np.array([base**exponent for base in bases for exponent in (low[1], high[1])])
    least, most = outward(corners.min(axis=0), corners.max(axis=0), _LIBRARY_ULPS)
    nowhere = (high[0] < 0) & ~signed
    return np.where(signed, -most, np.maximum(least, 0)), np.where(nowhere, -np.inf, most)


def monotone(
    function: Callable[[Floats], Floats], domain: tuple[float, float] = (-np.inf, np.inf)
) -> Rule:
    def rule(low: Floats, high: Floats) -> Interval:
        start, end = np.maximum(low[0], domain[0]), np.minimum(high[0], domain[1])
        a, b = function(start), function(end)
        least, most = outward(np.minimum(a, b), np.maximum(a, b), _LIBRARY_ULPS)
        return np.where(start > end, np.inf, least), np.where(start > end, -np.inf, most)

    return rule


def stepped(function: Callable[[Floats], Floats]) -> Rule:
    """For a rising function whose results are exact."""
    return lambda low, high: (function(low[0]), function(high[0]))


floor, ceiling = stepped(np.floor), stepped(np.ceil)


def _meets(low: Floats, high: Floats, phase: float, period: float) -> Floats:
    """Whether the interval may hold phase + k·period for a whole k."""
    first, last = (low - phase) / period, (high - phase) / period
    slack = 8 * EPSILON * (1 + np.maximum(np.abs(first), np.abs(last)))
    return ~(np.floor(last + slack) < first - slack)


def wave(function: Callable[[Floats], Floats], crest: float) -> Rule:
    def rule(low: Floats, high: Floats) -> Interval:
        least, most = monotone(function)(low, high)
        return (
            np.where(_meets(low[0], high[0], crest + np.pi, 2 * np.pi), -1, np.maximum(least, -1)),
            np.where(_meets(low[0], high[0], crest, 2 * np.pi), 1, np.minimum(most, 1)),
        )

    return rule


def tangent(low: Floats, high: Floats) -> Interval:
    least, most = monotone(np.tan)(low, high)
    pole = _meets(low[0], high[0], np.pi / 2, np.pi)
    return np.where(pole, -np.inf, least), np.where(pole, np.inf, most)


def hyperbolic_cosine(low: Floats, high: Floats) -> Interval:
    return monotone(np.cosh)(*(end[None] for end in absolute(low, high)))


def angle(low: Floats, high: Floats) -> Interval:
    corners = np.array([np.arctan2(y, x) for y in (low[0], high[0]) for x in (low[1], high[1])])
    on_cut = (low[1] <= 0) & (low[0] <= 0) & (high[0] >= 0)
    least, most = corners.min(axis=0), corners.max(axis=0)
    return outward(np.where(on_cut, -np.pi, least), np.where(on_cut, np.pi, most), _LIBRARY_ULPS)


def smallest(low: Floats, high: Floats) -> Interval:
    return low.min(axis=0), high.min(axis=0)


def largest(low: Floats, high: Floats) -> Interval:
    return low.max(axis=0), high.max(axis=0)


def at_most(low: Floats, high: Floats) -> Interval:
    return (high[0] <= low[1]) * 1.0, (low[0] <= high[1]) * 1.0


def nowhere(low: Floats, high: Floats) -> Interval:
    return low[0] + np.inf, high[0] - np.inf


def opposite(low: Floats, high: Floats) -> Interval:
    return 1 - high[0], 1 - low[0]


def choose(low: Floats, high: Floats) -> Interval:
    may_be_true, may_be_false = high[0] > 0, low[0] < 1
    return (
        np.minimum(np.where(may_be_true, low[1], np.inf), np.where(may_be_false, low[2], np.inf)),
        np.maximum(
            np.where(may_be_true, high[1], -np.inf), np.where(may_be_false, high[2], -np.inf)
        ),
    )


def both(low: Floats, high: Floats) -> Interval:
    return np.clip(low, 0, 1).min(axis=0), np.clip(high, 0, 1).min(axis=0)


def either(low: Floats, high: Floats) -> Interval:
    return np.clip(low, 0, 1).max(axis=0), np.clip(high, 0, 1).max(axis=0)
