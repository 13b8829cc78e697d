"""What the operators do to fractions.

A rule gives None where its result is irrational or too long, and then balls take over. It raises
ValueError or ZeroDivisionError where it is undefined.
"""

import math
import operator
from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import accumulate

from afm_cli.operators.numbers import LARGEST_DENOMINATOR, Exact, length_in_bits, ratio
from afm_cli.support import limits

_HIGHEST_ROOT = 64
_LONGEST_RADICAND = 1000  # bits; a float has to hold it
_LONG = 1 << 1000  # beyond this a Fraction's own arithmetic, which reduces step by step, is quicker


def irrational(*_: Exact) -> None:
    return None


def add(*terms: Exact) -> Exact | None:
    # Plain integers: a Fraction would reduce itself after every term.
    numerator, denominator = 0, 1
    for term in terms:
        if type(term) is int:
            numerator += term * denominator
        elif denominator > _LONG or term.denominator > _LONG:
            return _step_by_step(operator.add, terms)
        else:
            common = math.lcm(denominator, term.denominator)
            numerator *= common // denominator
            numerator += term.numerator * (common // term.denominator)
            denominator = common
    return ratio(numerator, denominator)


def multiply(*factors: Exact) -> Exact | None:
    numerator = denominator = 1
    for factor in reversed(factors):  # the constant, which may be a slow Fraction, comes last
        if type(factor) is int:
            if not factor:
                return 0
            numerator *= factor
        else:
            numerator *= factor.numerator
            denominator *= factor.denominator
        if abs(numerator) > _LONG or denominator > _LONG:
            return _step_by_step(operator.mul, factors) if all(factors) else 0
    return ratio(numerator, denominator)


def _step_by_step(rule: Callable[[Exact, Exact], Exact], args: Sequence[Exact]) -> Exact | None:
    result = args[0]
    for arg in args[1:]:
        if length_in_bits(result := rule(result, arg)) > limits.EXACT_BITS:
            return None
    return result.numerator if result.denominator == 1 else result


def divide(a: Exact, b: Exact) -> Exact | None:
    return multiply(a, Fraction(b.denominator, b.numerator))


def modulo(a: Exact, b: Exact) -> Exact:
    return ratio(*(a % b).as_integer_ratio())


def power(base: Exact, exponent: Exact) -> Exact | None:
    if base < 0 and exponent.denominator > 1:
        raise ValueError
    root = _exact_root(base, exponent.denominator)
    if root is None or (length_in_bits(root) - 1) * abs(exponent.numerator) > limits.EXACT_BITS:
        return None
    return ratio(*(Fraction(root) ** exponent.numerator).as_integer_ratio())


def _exact_root(value: Exact, degree: int) -> Exact | None:
    if degree == 1:
        return value
    if degree > _HIGHEST_ROOT or length_in_bits(value) > _LONGEST_RADICAND:
        return None
    top, bottom = (
        math.isqrt(part) if degree == 2 else round(part ** (1 / degree))
        for part in (value.numerator, value.denominator)
    )
    root = ratio(top, bottom)
    return root if root**degree == value else None


def square_root(a: Exact) -> Exact | None:
    return _exact_root(a, 2)


def sign(a: Exact) -> int:
    return (a > 0) - (a < 0)


def _count(a: Exact) -> int:
    if a < 0 or a.denominator != 1:
        raise ValueError
    return int(a)


def factorial(a: Exact) -> int | None:
    count = _count(a)
    return math.factorial(count) if count * count.bit_length() <= 2 * limits.EXACT_BITS else None


def comb(a: Exact, b: Exact) -> int | None:
    n, k = _count(a), _count(b)
    bits = min(n, min(k, n - k) * n.bit_length())
    return math.comb(n, k) if bits <= limits.EXACT_BITS else None


def gamma(a: Exact) -> int | None:
    return factorial(a - 1) if a.denominator == 1 else None


def log_gamma(a: Exact) -> int | None:
    return 0 if gamma(a) == 1 else None


def all_different(*args: Exact) -> int:
    return int(len(set(args[:-1])) == len(args) - 1)


def cumulative(*args: Exact) -> int:
    *tasks, limit, _ = args
    changes = defaultdict[Exact, Exact](int)
    for start, duration, need in zip(tasks[::3], tasks[1::3], tasks[2::3]):
        if duration > 0:
            changes[start] += need
            changes[start + duration] -= need
    loads = accumulate((changes[time] for time in sorted(changes)), initial=0)
    return int(max(loads) <= limit)


def common_scale(*denominators: int) -> int:
    """The denominator of a product, or 0 once it is too large to be of use."""
    scale = 1
    for denominator in denominators:
        scale *= denominator
        if scale > LARGEST_DENOMINATOR:
            return 0
    return scale
