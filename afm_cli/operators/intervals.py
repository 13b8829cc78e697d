"""What the operators do to intervals, forwards and backwards, rounded outwards. Compiled.

A result holds every value that the operator takes where it is defined. A low end above the high end
says that there is none.
"""

from afm_cli.libm import atan2, ceil, fabs, floor, fmod, pow
from afm_cli.operators.floats import (  # fmt: skip
    ABS,
    ACOS,
    ACOSH,
    ASIN,
    ASINH,
    AT_MOST,
    ATAN2,
    ATANH,
    CEIL,
    COS,
    COSH,
    DIVIDE,
    EQUAL,
    EXP,
    FLOOR,
    INDEX,
    INF,
    LOG,
    LOG2,
    LOG10,
    MODULO,
    PI,
    POWER,
    PRODUCT,
    ROUND,
    SIGN,
    SIN,
    SINH,
    SQRT,
    TAN,
    WHOLE_POWER,
    function,
)

Interval = tuple[float, float]

EPSILON, LARGEST, TINY = 2.0**-52, 1.7e308, 1e-300
_LIBRARY_ULPS = 8  # C's transcendental functions stay within 4


def outward(low: float, high: float, ulps: float) -> Interval:
    """An end that overflowed stays on its own side of the value. NaN says nothing."""
    low = min(low, LARGEST) if low == low else -INF
    high = max(high, -LARGEST) if high == high else INF
    return low - (fabs(low) * ulps * EPSILON + TINY), high + (fabs(high) * ulps * EPSILON + TINY)


def _times(a: float, b: float) -> float:
    return a * b if a != 0 and b != 0 else 0.0


def product(a: float, b: float, c: float, d: float) -> Interval:
    """Of [a, b] and [c, d], as in all rules for two arguments."""
    p, q, r, s = _times(a, c), _times(a, d), _times(b, c), _times(b, d)
    low, high = outward(min(p, q, r, s), max(p, q, r, s), 2)
    if (a >= 0 and c >= 0) or (b <= 0 and d <= 0):
        low = max(low, 0.0)
    if (a >= 0 and d <= 0) or (b <= 0 and c >= 0):
        high = min(high, 0.0)
    return low, high


def _quotient(a: float, b: float, c: float, d: float) -> Interval:
    if c < 0 < d:
        return -INF, INF
    low, high = outward(1 / d if d != 0 else -INF, 1 / c if c != 0 else INF, 2)
    return product(a, b, max(low, 0.0) if c >= 0 else low, min(high, 0.0) if d <= 0 else high)


def cofactor(low: float, high: float, c: float, d: float) -> Interval:
    """Where x lies, if x times a number of [c, d] is in [low, high]."""
    if low <= 0 <= high and c <= 0 <= d:
        return -INF, INF
    return _quotient(low, high, c, d)


def _absolute(a: float, b: float) -> Interval:
    return max(a, -b, 0.0), max(-a, b)


def _unfolded(low: float, high: float, a: float, b: float) -> Interval:
    """Where x of [a, b] lies, if |x| is in [low, high]."""
    return low if a > -low else -high, -low if b < low else high


def whole_power(a: float, b: float, exponent: float) -> Interval:
    is_even = exponent == 2 or fmod(exponent, 2) == 0
    if is_even:
        a, b = _absolute(a, b)
    if exponent == 2:
        return product(a, b, a, b)
    low, high = outward(pow(a, exponent), pow(b, exponent), _LIBRARY_ULPS)
    return max(low, 0.0) if a >= 0 else low, high


def whole_root(low: float, high: float, a: float, b: float, exponent: float) -> Interval:
    # 1/exponent is rounded, and a logarithm of up to 710 magnifies that.
    low = function(SIGN, low) * pow(fabs(low), 1 / exponent)
    high = function(SIGN, high) * pow(fabs(high), 1 / exponent)
    low, high = outward(low, high, 1000)
    if fmod(exponent, 2) == 0:
        return _unfolded(low, high, a, b)
    return low, high


def _power(a: float, b: float, c: float, d: float) -> Interval:
    # A negative base is defined at whole exponents only, where the result has either sign.
    is_signed = a < 0 and floor(d) >= c
    if b < 0 and not is_signed:
        return INF, -INF
    if is_signed:
        a, b = _absolute(a, b)
    a, b = fabs(max(a, 0.0)), fabs(b)
    p, q, r, s = pow(a, c), pow(a, d), pow(b, c), pow(b, d)
    low, high = outward(min(p, q, r, s), max(p, q, r, s), _LIBRARY_ULPS)
    return -high if is_signed else max(low, 0.0), high


def _modulo(a: float, b: float, c: float, d: float) -> Interval:
    low, high = _quotient(a, b, c, d)
    low, high = product(c, d, floor(low), floor(high))
    low, high = outward(a - high, b - low, 2)
    return max(low, min(c, 0.0)), min(high, max(d, 0.0))


def _dividend(low: float, high: float, a: float, b: float, divisor: float) -> Interval:
    """Where x of [a, b] lies, if x % divisor is in [low, high]: in the first and last such laps."""
    lap = fabs(divisor)
    first, last = outward(a - high, b - low, 2)
    first, last = _quotient(first, last, lap, lap)
    if ceil(first) > last:
        return INF, -INF
    first, last = product(ceil(first), floor(last), lap, lap)
    return outward(first + low, last + high, 2)


def _angle(a: float, b: float, c: float, d: float) -> Interval:
    if c <= 0 and a <= 0 <= b:
        return outward(-PI, PI, _LIBRARY_ULPS)
    p, q, r, s = atan2(a, c), atan2(a, d), atan2(b, c), atan2(b, d)
    return outward(min(p, q, r, s), max(p, q, r, s), _LIBRARY_ULPS)


def _meets(a: float, b: float, phase: float, period: float) -> bool:
    """Whether the interval may hold phase + k·period for a whole k."""
    first, last = (a - phase) / period, (b - phase) / period
    slack = 8 * EPSILON * (1 + max(fabs(first), fabs(last)))
    return not floor(last + slack) < first - slack


def _domain(op: int) -> Interval:
    if op in (SQRT, LOG, LOG2, LOG10):
        return 0.0, INF
    if op in (ASIN, ACOS, ATANH):
        return -1.0, 1.0
    return 1.0 if op == ACOSH else -INF, INF


def _monotone(op: int, a: float, b: float) -> Interval:
    low, high = _domain(op)
    if a > high or b < low:
        return INF, -INF
    p, q = function(op, max(a, low)), function(op, min(b, high))
    if op <= SIGN:  # these round to whole numbers, exactly
        return p, q
    low, high = outward(min(p, q), max(p, q), _LIBRARY_ULPS)
    return max(low, 0.0) if op in (SQRT, EXP) else low, high


def _wave(op: int, a: float, b: float) -> Interval:
    low, high = _monotone(op, a, b)
    crest = PI / 2 if op == SIN else 0.0
    low = -1.0 if _meets(a, b, crest + PI, 2 * PI) else max(low, -1.0)
    return low, 1.0 if _meets(a, b, crest, 2 * PI) else min(high, 1.0)


def forward(op: int, a: float, b: float, c: float, d: float) -> Interval:
    """For an operator of one argument, `c` and `d` are the node's constant."""
    if op == PRODUCT:
        return product(a, b, c, d)
    if op == WHOLE_POWER:
        return whole_power(a, b, c)
    if op == AT_MOST:
        return 1.0 if b <= 0 else 0.0, 1.0 if a <= 0 else 0.0
    if op == EQUAL:
        return 1.0 if a == 0 and b == 0 else 0.0, 1.0 if a <= 0 <= b else 0.0
    if op == ABS:
        return _absolute(a, b)
    if (op in (DIVIDE, MODULO)) and c == 0 and d == 0:
        return INF, -INF
    if op == DIVIDE:
        return _quotient(a, b, c, d)
    if op == MODULO:
        return _modulo(a, b, c, d)
    if op == POWER:
        return _power(a, b, c, d)
    if op == ATAN2:
        return _angle(a, b, c, d)
    if op == INDEX:
        return max(ceil(a), 0.0), min(floor(b), c - 1)
    if op in (SIN, COS):
        return _wave(op, a, b)
    if op == TAN and _meets(a, b, PI / 2, PI):
        return -INF, INF
    if op == COSH:
        a, b = _absolute(a, b)
    return _monotone(op, a, b)


def _inverse_of(op: int) -> int:
    """0 if none is used."""
    if op in (EXP, LOG):
        return EXP + LOG - op
    return SINH + ASINH - op if op in (SINH, ASINH) else 0


def backward(op: int, low: float, high: float, a: float, b: float, c: float, d: float) -> Interval:
    """Where the first argument lies, given that the result is in [low, high]."""
    if op == PRODUCT:
        return cofactor(low, high, c, d)
    if op == DIVIDE:
        return product(low, high, c, d)
    if op == MODULO and c == d and c != 0:
        return _dividend(low, high, a, b, c)
    if op == WHOLE_POWER:
        return whole_root(low, high, a, b, c)
    if op == AT_MOST:
        return 0.0 if high < 1 else -INF, 0.0 if low > 0 else INF
    if op == EQUAL and low > 0:
        return 0.0, 0.0
    if op == EQUAL and high < 1:
        return 1.0 if a == 0 else a, -1.0 if b == 0 else b
    if op == INDEX:
        return low, high
    if op == ABS:
        return _unfolded(low, high, a, b)
    if op in (FLOOR, CEIL, ROUND):
        below = 0.0 if op == FLOOR else 1.0 if op == CEIL else 0.5
        return outward(low - below, high + (1 - below), 2)
    if op == SQRT:
        return whole_power(low, high, 2)
    if op == POWER and (c > 0 or d < 0) and (a >= 0 or floor(d) < c):
        c, d = _quotient(1, 1, c, d)
        return _power(max(low, 0.0), max(high, 0.0), c, d)
    if op in (LOG2, LOG10):
        return _power(2 if op == LOG2 else 10, 2 if op == LOG2 else 10, low, high)
    if _inverse_of(op):
        return _monotone(_inverse_of(op), low, high)
    return _domain(op)


def backward_second(op: int, low: float, high: float, a: float, b: float) -> Interval:
    if op == PRODUCT:
        return cofactor(low, high, a, b)
    if op == DIVIDE:
        return cofactor(a, b, low, high)
    if op == POWER and a > 0 and high > 0:
        low, high = _monotone(LOG, low, high)
        a, b = _monotone(LOG, a, b)
        return cofactor(low, high, a, b)
    return -INF, INF
