"""One operator on numbers, with no decision left to rounding.

There is one rule. A value that is not a fraction carries a ball that holds it for certain. What the
ball leaves open (a comparison, a floor, the edge of a domain) is worked out again with more digits.
If the most digits leave it open too, the result is UNKNOWN, and nothing is claimed about the point.

No number of digits can show that sqrt(2)^2 is 2. So a value is taken to be a simple fraction once
it agrees with it to far more digits than anything in its own recipe could account for.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from afm_cli.operators import balls
from afm_cli.operators.balls import Ball
from afm_cli.operators.calls import CallSite
from afm_cli.operators.numbers import (
    LARGEST_DENOMINATOR,
    Exact,
    Number,
    Rounded,
    enclosing,
    fits_float,
    length_in_bits,
    ratio,
)
from afm_cli.operators.table import OPERATORS
from afm_cli.operators.tables import Products
from afm_cli.support.interruption import checkpoint

Value = Number | None  # None is undefined
UNKNOWN = math.nan

PI = Rounded(math.pi, math.ulp(math.pi), balls.pi, ())
E = Rounded(math.e, math.ulp(math.e), OPERATORS["exp"].on_balls, (1,))

_PRECISIONS = (128, 2048, 8192, 32_768, 131_072)  # in bits, tried in turn
_SETTLED_BITS = 64  # so many are right in a value that is reported
# To count as a fraction, a value agrees with it to so many bits, and more for each of its depth.
_AGREEMENT_BITS, _AGREEMENT_PER_DEPTH = 1024, 8
_CONVERGENCE_ORDER = 3  # each curved step of an iteration may multiply its right digits by this
_SMALLEST_DOUBLE = 1e-300
_STRAIGHT = {OPERATORS[op].on_balls for op in ("add", "negate", "abs", "min", "max")}


def apply(op: str, args: Sequence[Any], value: Any = None) -> Value:
    """An operator's exact value. `value` is what else the operator needs, such as its table."""
    operator = OPERATORS[op]
    if operator.selects:
        first = args[0]
        return first if first is None or first != first else args[operator.selects(first)]
    is_rational = True
    for arg in args:
        if arg is None:
            return None
        is_rational = is_rational and not isinstance(arg, float)
    try:
        if is_rational:
            exact = operator.exact(*args) if value is None else operator.exact(*args, value)
            if exact is not None:
                return exact
        if any(arg != arg for arg in args):
            return UNKNOWN
        return _IN_STEPS[op](args, value) if op in _IN_STEPS else _on_balls(op, args, value)
    except (ValueError, ZeroDivisionError):
        return None


def _on_balls(op: str, args: Sequence[Number], value: Any) -> Value:
    operator = OPERATORS[op]
    operands = (*args, value) if op == "whole_power" else tuple(args)
    for bits in _PRECISIONS:
        with balls.precision(bits):
            ball = operator.on_balls(*(_ball(each, bits) for each in operands))
            if ball.is_finite() and (exact := balls.as_exact(ball)) is not None:
                return exact
            if ball.is_finite() and not operator.decides:
                return _rounded(ball, bits, operator.on_balls, operands)
        simpler = [_simplified(arg, bits) for arg in args]
        if any(new is not old for new, old in zip(simpler, args)):
            return apply(op, simpler, value)
    return UNKNOWN


def _modulo(args: Sequence[Number], _: None) -> Value:
    whole_times = apply("floor", [apply("divide", args)])
    return apply("add", [args[0], apply("multiply", [-1, args[1], whole_times])])


def _tangent(args: Sequence[Number], _: None) -> Value:
    return apply("divide", [apply("sin", args), apply("cos", args)])


def _polynomial(args: Sequence[Number], products: Products) -> Value:
    weights, factors = products
    terms = ([weights[k], *(args[j] for j in own if j)] for k, own in enumerate(factors.T.tolist()))
    return apply("add", [0, *(apply("multiply", term) for term in terms)])


def _call(args: Sequence[Number], call: CallSite) -> Value:
    numbers = [number for number in map(settled, args) if number is not None and fits_float(number)]
    return call.value(numbers) if len(numbers) == len(args) else None


# These go through simpler operators, where the decision inside them can be seen, or read a value.
_IN_STEPS: dict[str, Callable[[Sequence[Number], Any], Value]] = {
    "modulo": _modulo,
    "tan": _tangent,
    "polynomial": _polynomial,
    "call": _call,
}


def _rounded(ball: Ball, bits: int, rule: Callable[..., Ball], args: tuple[Number, ...]) -> Rounded:
    nearest = float(ball)
    number = Rounded(nearest, 1.001 * float(ball.rad()) + math.ulp(nearest), rule, args)
    number.ball, number.bits = ball, bits
    return number


def _ball(number: Any, bits: int) -> Ball:
    """Follows the number's recipe again, if it was with fewer bits. The precision must be set."""
    if not isinstance(number, Rounded):
        return balls.around(number)
    pending = [number]
    while number.bits < bits:
        part = pending[-1]
        if waiting := [a for a in part.args if isinstance(a, Rounded) and a.bits < bits]:
            pending += waiting
        elif pending.pop().bits < bits:
            checkpoint()
            given = (a.ball if isinstance(a, Rounded) else balls.around(a) for a in part.args)
            part.ball, part.bits = part.rule(*given), bits
    return number.ball


def _needed_bits(number: Rounded) -> float:
    """To how many bits it must agree with a fraction, so that its recipe cannot be the cause.

    1 + exp(-9000) is not 1, though it agrees with 1 to 12,984 bits. Nor is an iteration at its
    limit, though each of its steps brings it nearer.
    """
    finest, closeness, pending = 0.0, dict[int, float](), [number]
    while pending:
        part = pending[-1]
        inner = [arg for arg in part.args if isinstance(arg, Rounded)]
        if waiting := [arg for arg in inner if id(arg) not in closeness]:
            pending += waiting
        elif id(pending.pop()) not in closeness:
            detail = _detail(part)
            finest = max(finest, detail)
            closeness[id(part)] = _closeness(part, detail, [closeness[id(arg)] for arg in inner])
    return _AGREEMENT_BITS + max(_AGREEMENT_PER_DEPTH * finest, closeness[id(number)])


def _detail(part: Rounded) -> float:
    """In bits, the longest fraction or the most extreme size in one step of a recipe."""
    details: list[float] = [length_in_bits(arg) for arg in part.args if not isinstance(arg, float)]
    if not part.ball.contains(0):
        details.append(abs(balls.binary_exponent(part.ball)))
    if part.rule == OPERATORS["tanh"].on_balls:  # it hides exp(-2x)
        details.append(3 * min(abs(part.args[0]), _PRECISIONS[-1]))
    if part.rule == OPERATORS["erf"].on_balls:  # and this exp(-x²)
        details.append(2 * min(abs(part.args[0]), _PRECISIONS[-1]) ** 2)
    return float(min(max(details, default=1), _PRECISIONS[-1]))


def _closeness(part: Rounded, detail: float, of_args: list[float]) -> float:
    """In bits, how near to a fraction the steps up to this one can come without reaching it."""
    before = max(of_args, default=0)
    if part.rule in _STRAIGHT:
        return max(before, detail)
    is_scaling = part.rule is balls.multiply and len(of_args) == 1
    is_scaling |= part.rule is balls.divide and not isinstance(part.args[1], Rounded)
    return detail + before * (1 if is_scaling else _CONVERGENCE_ORDER)


def _simplified(number: Number, bits: int) -> Number:
    """The simple fraction that these bits show it to be, or else the number itself."""
    if not isinstance(number, Rounded) or bits <= _AGREEMENT_BITS:
        return number
    with balls.precision(bits):
        ball = _ball(number, bits)
        if not ball.is_finite():
            return number
        needed = _needed_bits(number)
        if needed > bits or (ball.rad() > 0 and balls.binary_exponent(ball.rad()) > -needed):
            return number
        if ball.contains(0):
            return 0
        simple = Fraction(balls.midpoint(ball)).limit_denominator(LARGEST_DENOMINATOR)
        is_inside = ball.overlaps(balls.around(simple))
    return ratio(simple.numerator, simple.denominator) if is_inside else number


def settled(value: Value) -> Value:
    """Fit to report or to keep as a constant: right to the last bit, and whole if it is."""
    if not isinstance(value, Rounded):
        return value
    for bits in _PRECISIONS:
        with balls.precision(bits):
            ball = _ball(value, bits)
            is_accurate = ball.rel_accuracy_bits() >= _SETTLED_BITS
            may_be_whole = ball.contains_integer()
        if (simple := _simplified(value, bits)) is not value:
            return simple
        if is_accurate and (not may_be_whole or bits > _AGREEMENT_BITS):
            break
    if not is_accurate and not ball.rad() < _SMALLEST_DOUBLE:
        return UNKNOWN
    return _rounded(ball, bits, value.rule, value.args)


def as_fraction(value: Number) -> Exact:
    """The simple fraction that a constant is, or else the decimal that it prints as."""
    simple = _simplified(value, _PRECISIONS[1])
    return Fraction(repr(value)) if isinstance(simple, float) else +simple


def is_below(a: Number, b: Number) -> bool:
    """Whether a < b for certain. Either may be a plain float, such as infinity."""
    if not isinstance(a, Rounded) and not isinstance(b, Rounded):
        return a < b
    (a_low, a_high), (b_low, b_high) = enclosing(a), enclosing(b)
    if a is b or a_high < b_low or a_low > b_high:
        return a_high < b_low
    a, b = (Fraction(each) if type(each) is float else each for each in (a, b))
    return apply("sign", [apply("add", [a, apply("negate", [b])])]) == -1


def just_above(value: Number) -> Exact:
    """A fraction that is no less than a settled value, and as near to it as is known."""
    if not isinstance(value, Rounded):
        return Fraction(value) if isinstance(value, float) else value
    if abs(value) < _SMALLEST_DOUBLE:
        return Fraction(enclosing(value)[1])
    with balls.precision(_PRECISIONS[0]):
        return balls.midpoint(_ball(value, _PRECISIONS[0]).upper())
