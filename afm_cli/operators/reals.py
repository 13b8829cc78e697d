"""One operator on numbers, with no decision left to rounding.

An irrational result is a double with an error bound. Where the bound leaves something open (a
comparison, a floor, the edge of a domain), the value is worked out again to 2,304 bits. If half of
those agree with a simple fraction, it is that fraction: sqrt(2)^2 is 2, and cos(pi/2) is 0.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import product
from typing import Any

from afm_cli import limits
from afm_cli.operators.numbers import (
    EPSILON,
    LARGEST_DENOMINATOR,
    Exact,
    Number,
    Recipe,
    Rounded,
    error_of,
    fits_float,
    ratio,
    rounded,
    to_float,
)
from afm_cli.operators.table import OPERATORS

Value = Number | None  # None is undefined; NaN is too large, or too close to call

PI, E = (rounded(getattr(math, name), 2 * EPSILON, (name, ())) for name in ("pi", "e"))

_BITS = 2304
_TIE, _TINY = Fraction(1, 2 ** (_BITS // 2)), Fraction(1, 2**500)
_NEVER_ZERO = ("exp", "power", "whole_power", "multiply", "divide")  # unless an argument is


def apply(op: str, args: Sequence[Any], value: Any = None) -> Value:
    operator = OPERATORS[op]
    if operator.selects:
        first = args[0]
        return first if first is None or not fits_float(first) else args[operator.selects(first)]
    too_large = is_rounded = False
    for arg in args:
        if arg is None:
            return None
        if isinstance(arg, float):
            if arg != arg or (math.isinf(arg) and op == "at_most"):
                return math.nan
            is_rounded, too_large = True, too_large or math.isinf(arg)
    if is_rounded and op == "polynomial":
        weights, factors = value
        terms = ([weights[k], *(args[j] for j in own if j)] for k, own in enumerate(factors.T))
        return apply("add", [0, *(apply("multiply", term) for term in terms)])
    extra = () if value is None else (value,)
    try:
        result: Value = operator.exact(*args, *extra)
    except OverflowError:
        return math.nan
    except (ValueError, ZeroDivisionError):
        result = math.nan if too_large else None
    if isinstance(result, float) and not math.isfinite(result):
        return result
    if not is_rounded and not isinstance(result, float) and (result is not None or extra):
        return result
    recipe = op, (*args, *extra)
    if too_large:  # as in 1/(1 + exp(1000))
        return rounded(result, 1e-300, recipe) if isinstance(result, float) else result
    error = math.inf if result is None else _error(op, args, extra, result)
    if result is not None and error < math.inf:
        return result if operator.decides else rounded(to_float(result), error, recipe)
    return sharpened(rounded(0, math.inf, recipe))


def _error(op: str, args: Sequence[Number], extra: tuple[Any, ...], result: Number) -> float:
    """Infinite if the doubles do not settle the matter."""
    operator, size = OPERATORS[op], abs(to_float(result))
    centres, errors = list(map(to_float, args)), list(map(error_of, args))
    if op == "multiply":
        spread = sum(error / abs(a) for a, error in zip(centres, errors) if a)
        moved = 2 * spread * size
        if spread > 0.5 or not size:
            moved = 2 * math.prod(abs(a) + error for a, error in zip(centres, errors)) + 2 * size
    elif op in ("add", "negate", "abs", "min", "max"):
        moved = sum(errors) + (op == "add") * EPSILON * sum(map(abs, centres))
    elif len(args) > 2 or (op in ("divide", "modulo") and 2 * errors[1] > abs(centres[1])):
        return math.inf
    else:
        ends = [(a - 2 * e, a + 2 * e) if e else (a,) for a, e in zip(centres, errors)]
        try:
            moved = 2 * max(
                math.fabs(operator.exact(*at, *extra) - result) for at in product(*ends)
            )
        except (ArithmeticError, ValueError):
            return math.inf
        if moved > (
            0 if operator.decides else math.inf if op == "whole_power" else 1e-9 * max(size, 1)
        ):
            return math.inf
    return moved + 4 * len(args) * EPSILON * size + 1e-320


def settled(value: Value) -> Value:
    """Sharpened if it has lost digits, or may be a whole number but for rounding."""
    if not isinstance(value, Rounded) or value.error < 1e-290:
        return value
    is_near_whole = abs(value - round(value)) <= value.error < 1e-3
    if is_near_whole or value.error > 1e-12 * abs(value):
        sharp = sharpened(value)
        return value if sharp != sharp else sharp
    return value


def sharpened(number: Rounded) -> Value:
    """The fraction that it is, or else the nearest double."""
    try:
        precise = _precise(number)
    except OverflowError:
        return math.nan
    except (ValueError, ZeroDivisionError):
        return None
    if precise.denominator <= LARGEST_DENOMINATOR and -1 < precise * _TINY < 1:
        return precise
    if not fits_float(precise):
        return to_float(precise)
    sharp = rounded(float(precise), math.ulp(float(precise)), number.recipe)
    sharp.precise, sharp.is_frail = precise, number.is_frail
    return sharp


def _precise(root: Rounded) -> Exact:
    pending = [root]
    while root.precise is None:
        number = pending[-1]
        waiting = [a for a in number.recipe[1] if isinstance(a, Rounded) and a.precise is None]
        pending += waiting
        if not waiting and pending.pop().precise is None:
            number.precise, number.is_frail = _follow(number.recipe)
    return root.precise


def _follow(recipe: Recipe) -> tuple[Exact, bool]:
    op, given = recipe
    if any(type(arg) is float for arg in given):
        raise OverflowError
    args: list[Any] = [arg.precise if isinstance(arg, Rounded) else arg for arg in given]
    is_frail = (
        any(isinstance(arg, Rounded) and arg.is_frail for arg in given)
        or any(isinstance(arg, Fraction) and 0 < abs(arg) < _TINY for arg in args)
        or (op == "tanh" and abs(args[0]) > 150)
    )
    name = OPERATORS[op].precise if args else op
    if name:
        result = _by_mpmath(name, args)
    else:
        exact = OPERATORS[op].exact(*args)
        if isinstance(exact, float) and not isinstance(exact, Rounded):
            raise OverflowError
        result = Fraction(_precise(exact) if isinstance(exact, Rounded) else exact)
    simple = result.limit_denominator(LARGEST_DENOMINATOR)
    if abs(result - simple) < _TIE and (simple or op not in _NEVER_ZERO):
        if (
            is_frail
            and name
            and (result != simple or any(a.denominator > 1 for a in args) or op == "tanh")
        ):
            raise OverflowError
        result = simple
    return ratio(result.numerator, result.denominator), is_frail


def _by_mpmath(name: str, args: list[Exact]) -> Fraction:
    context = _context()
    numbers = [context.mpf(arg.numerator) / arg.denominator for arg in args]
    function = getattr(context, name)
    if name == "tan" and abs(context.cos(numbers[0])) < context.ldexp(1, -_BITS // 2):
        raise ZeroDivisionError
    result = function(numbers) if name in ("fsum", "fprod") else function(*numbers)
    if not isinstance(result, context.mpf) or not context.isfinite(result):
        raise ValueError
    negative, mantissa, exponent, _ = result._mpf_
    if abs(exponent) > limits.EXACT_BITS:
        raise OverflowError
    return int(-mantissa if negative else mantissa) * Fraction(2) ** int(exponent)


@cache
def _context() -> Any:
    from mpmath import MPContext

    context = MPContext()
    context.prec = _BITS
    context.log2 = lambda a: context.log(a) / context.ln2
    return context
