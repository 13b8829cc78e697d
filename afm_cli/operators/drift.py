"""How far a floating-point result can be from the true one, anywhere in a box.

A rule takes a Span for each argument, then the node's value, and bounds the error before the
result's own rounding. Infinity means that the float cannot be trusted.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from afm_cli.operators.numbers import EPSILON


class Span(NamedTuple):
    low: float
    high: float
    error: float
    denominator: int

    @property
    def size(self) -> float:
        return max(-self.low, self.high) + self.error


def unknown(*_: Any) -> float:
    return math.inf


def _rounding(spans: tuple[Span, ...], size: float, steps: int) -> float:
    exact = size < 2**53 and all(span.denominator == 1 and not span.error for span in spans)
    return 0 if exact else steps * EPSILON * size + 1e-300


def add(*terms: Span) -> float:
    return sum(t.error for t in terms) + _rounding(terms, sum(t.size for t in terms), len(terms))


def multiply(*factors: Span) -> float:
    size, error = 1.0, 0.0
    for factor in factors:
        size, error = size * factor.size, error * factor.size + size * factor.error
    return error + _rounding(factors, size, len(factors))


def whole_power(base: Span, exponent: int) -> float:
    return multiply(*[base] * exponent) if exponent <= 64 else math.inf


def divide(a: Span, b: Span) -> float:
    nearest = max(b.low, -b.high) - b.error
    return (a.error + a.size * b.error / nearest) / nearest if nearest > 0 else math.inf


def passed_on(*args: Span) -> float:
    return max(arg.error for arg in args)


def decided(a: Span, *limit: Span) -> float:
    """Floors and comparisons sit between the multiples of 1/denominator, so a small enough
    error changes nothing."""
    doubt = a.error + sum(each.error for each in limit) + 2e-15 * a.size
    return 0 if a.denominator and doubt * a.denominator < 0.25 else math.inf


def look_up(index: Span, _: Any) -> float:
    return 0 if index.denominator == 1 and not index.error else math.inf


def slope(steepest: Callable[[float, float], float]) -> Callable[[Span], float]:
    """For a function whose derivative between two ends is at most `steepest` in size."""

    def rule(a: Span) -> float:
        try:
            return a.error * steepest(a.low - a.error, a.high + a.error)
        except (OverflowError, ValueError, ZeroDivisionError):
            return math.inf

    return rule


gentle = slope(lambda low, high: 1)
exponential = slope(lambda low, high: math.exp(high))
logarithmic = slope(lambda low, high: 1.5 / max(low, 0))


def square_root(a: Span) -> float:
    return math.sqrt(a.error)
