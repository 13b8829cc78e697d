"""What the operators do to balls: a midpoint and a radius that hold the true value for certain.

The arithmetic is Arb's, from python-flint. A comparison of balls is true only if it is certain. A
rule raises ValueError where it is certainly undefined, and gives NaN where the balls leave that
open.
"""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, reduce
from typing import Any

from afm_cli.operators.numbers import Exact, ratio
from afm_cli.support import limits
from afm_cli.support.late import import_late

Ball = Any  # flint.arb, which is imported only once a value is irrational

_precision_lock = threading.RLock()


@cache
def flint() -> Any:
    return import_late("flint")


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """The library has one precision for the whole process, which our caller may rely on too."""
    context = flint().ctx
    with _precision_lock:
        before, context.prec = context.prec, bits
        try:
            yield
        finally:
            context.prec = before


def around(number: Exact) -> Ball:
    ball = flint().arb(+number.numerator)
    return ball if number.denominator == 1 else ball / number.denominator


def binary_exponent(ball: Ball) -> int:
    """About the logarithm of the midpoint's size, to base 2."""
    mantissa, exponent = ball.mid().man_exp()
    return int(exponent + mantissa.bit_length())


def midpoint(ball: Ball) -> Exact:
    mantissa, exponent = map(int, ball.mid().man_exp())
    return mantissa << exponent if exponent >= 0 else Fraction(mantissa, 1 << -exponent)


def as_exact(ball: Ball) -> Exact | None:
    """The one number that the ball holds, if it has no radius."""
    if ball.is_exact() and abs(binary_exponent(ball)) <= limits.EXACT_BITS:
        return ratio(*midpoint(ball).as_integer_ratio())
    return None


def _open() -> Ball:
    return flint().arb.nan()


def _whole(number: int) -> Ball:
    return flint().arb(number)


def pi() -> Ball:
    return flint().arb.pi()


def add(*terms: Ball) -> Ball:
    return sum(terms[1:], terms[0])


def multiply(*factors: Ball) -> Ball:
    return math.prod(factors)


def divide(a: Ball, b: Ball) -> Ball:
    if b.is_zero():
        raise ValueError
    return a / b


def power(base: Ball, exponent: Ball) -> Ball:
    if exponent.is_zero():
        return _whole(1)
    if (base < 0 and not exponent.contains_integer()) or (base.is_zero() and exponent < 0):
        raise ValueError
    if base.contains(0) and exponent.is_integer() and exponent > 0:
        return flint().arb(0, (base.abs_upper() ** exponent).abs_upper())
    return base**exponent


def least(*args: Ball) -> Ball:
    return reduce(flint().arb.min, args)


def greatest(*args: Ball) -> Ball:
    return reduce(flint().arb.max, args)


def nearest_whole(a: Ball) -> Ball:
    """A half is left open, for the exact rule to take to the even neighbour."""
    return (a + 0.5).floor() if not (a + 0.5).contains_integer() else _open()


def at_most(a: Ball, limit: Ball) -> Ball:
    return _whole(1) if a <= limit else _whole(0) if a > limit else _open()


def equal(gap: Ball, limit: Ball) -> Ball:
    return at_most(abs(gap), limit)


def look_up(*indices: Ball) -> Ball:
    if not all(index.contains_integer() for index in indices):
        raise ValueError
    return _open()


def atan2(y: Ball, x: Ball) -> Ball:
    is_on_the_jump = y.contains(0) and not x > 0 and not (y.is_zero() and x <= 0)
    is_at_the_origin = y.is_zero() and x.contains(0) and not x.is_zero()
    return _open() if is_on_the_jump or is_at_the_origin else flint().arb.atan2(y, x)


def factorial(a: Ball) -> Ball:
    if a < 0 or not a.contains_integer():
        raise ValueError
    return (a + 1).gamma() if a.is_integer() else _open()


def comb(n: Ball, k: Ball) -> Ball:
    ways = factorial(n) / factorial(k)
    return ways / factorial(n - k) if n >= k else _open()


def log_gamma(a: Ball) -> Ball:
    return a.lgamma() if a > 0 else abs(a.gamma()).log()


def unknown(*_: Ball) -> Ball:
    return _open()


@dataclass(frozen=True)
class BallFunction:
    """A method of Arb's, defined from `low` to `high`, but not at them if they are poles."""

    name: str
    low: float = -math.inf
    high: float = math.inf
    has_poles: bool = False

    def __call__(self, a: Ball) -> Ball:
        if a < self.low or a > self.high or (self.has_poles and (a <= self.low or a >= self.high)):
            raise ValueError
        if self.name in ("log2", "log10"):
            return a.log_base(int(self.name.removeprefix("log")))
        return getattr(a, self.name)()
