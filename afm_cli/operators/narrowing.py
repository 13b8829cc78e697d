"""The operators run backwards: given bounds on a result, where can the arguments lie?

A rule takes the result's ends, the arguments' ends as two stacks, then the node's value.
It returns stacks of new bounds, with NaN or an infinity where it learns nothing.
"""

from collections.abc import Callable

import numpy as np

from afm_cli.arrays import Floats
from afm_cli.operators import intervals
from afm_cli.operators.intervals import Interval, Rule, outward
from afm_cli.operators.tables import Table


def _rest(ends: Floats, direction: float) -> Floats:
    """For each term, a bound on the sum of the other terms."""
    infinite = np.isinf(ends)
    if not infinite.any():
        return ends.sum(axis=0) + 2 * direction * intervals.sum_error(ends) - ends
    finite = np.where(infinite, 0, ends)
    others_infinite = infinite.sum(axis=0) - infinite > 0
    return np.where(others_infinite, direction * np.inf, _rest(finite, direction))


def add(least: Floats, most: Floats, low: Floats, high: Floats) -> Interval:
    # Widening the result, not each difference, is enough: `_rest` has slack to spare.
    least, most = outward(least, most)
    return least - _rest(high, +1), most - _rest(low, -1)


def negate(least: Floats, most: Floats, low: Floats, high: Floats) -> Interval:
    return -most[None], -least[None]


def _quotient(least: Floats, most: Floats, low: Floats, high: Floats) -> Interval:
    """Bounds on a, if a·b lies in [least, most] and b in [low, high]."""
    start, end = intervals.product((least, most), intervals.reciprocal(low, high))
    anything = (least <= 0) & (most >= 0) & (low <= 0) & (high >= 0)
    return np.where(anything, -np.inf, start), np.where(anything, np.inf, end)


def multiply(least: Floats, most: Floats, low: Floats, high: Floats) -> Interval:
    return _quotient(least, most, low[::-1], high[::-1])


def divide(least: Floats, most: Floats, low: Floats, high: Floats) -> Interval:
    top = intervals.product((least, most), (low[1], high[1]))
    bottom = _quotient(low[0], high[0], least, most)
    return np.stack([top[0], bottom[0]]), np.stack([top[1], bottom[1]])


def absolute(least: Floats, most: Floats, low: Floats, high: Floats) -> Interval:
    return np.where(low > -least, least, -most), np.where(high < least, -least, most)


def whole_power(least: Floats, most: Floats, low: Floats, high: Floats, exponent: int) -> Interval:
    # 1/exponent is rounded, and a logarithm of up to 710 magnifies that.
    least, most = (np.sign(end) * np.abs(end) ** (1 / exponent) for end in (least, most))
    least, most = outward(least, most, ulps=1000)
    return (least[None], most[None]) if exponent % 2 else absolute(least, most, low, high)


def power(least: Floats, most: Floats, low: Floats, high: Floats) -> Interval:
    """Narrows a base that cannot be negative, as in x^1.5, and an exponent, as in 2^x."""
    start, end = outward(least, most, ulps=16)
    result = np.maximum(start, 0), end
    logarithm = intervals.monotone(np.log, (0, np.inf))
    base = intervals.power(*map(np.stack, zip(result, intervals.reciprocal(low[1], high[1]))))
    exponent = _quotient(*logarithm(result[0][None], result[1][None]), *logarithm(low, high))
    known = np.stack([(low[0] >= 0) & (low[1] > 0), low[0] > 0])
    return (
        np.where(known, np.stack([base[0], exponent[0]]), -np.inf),
        np.where(known, np.stack([base[1], exponent[1]]), np.inf),
    )


def look_up(least: Floats, most: Floats, low: Floats, high: Floats, table: Table) -> Interval:
    return outward(np.zeros_like(low), np.full_like(high, len(table) - 1), ulps=8)


def inverse(function: Callable[[Floats], Floats]) -> Rule:
    """For a rising function, from its inverse."""

    def rule(least: Floats, most: Floats, low: Floats, high: Floats) -> Interval:
        start, end = map(function, outward(least, most, ulps=16))
        return outward(start[None], end[None], ulps=16)

    return rule


def within(below: float, above: float) -> Rule:
    """For a rounding, whose argument is at most this far below and above its result."""

    def rule(least: Floats, most: Floats, low: Floats, high: Floats) -> Interval:
        return outward(least[None] - below, most[None] + above, ulps=8)

    return rule


def smallest(least: Floats, most: Floats, low: Floats, high: Floats) -> Interval:
    return np.broadcast_to(least, low.shape), high


def largest(least: Floats, most: Floats, low: Floats, high: Floats) -> Interval:
    return low, np.broadcast_to(most, high.shape)


def at_most(least: Floats, most: Floats, low: Floats, high: Floats) -> Interval:
    start, end = np.where(most < 1, low[1], -np.inf), np.where(least > 0, high[1], np.inf)
    return np.stack([start, low[1]]), np.stack([end, high[1]])


def opposite(least: Floats, most: Floats, low: Floats, high: Floats) -> Interval:
    return 1 - most[None], 1 - least[None]
