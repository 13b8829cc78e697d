"""What the operators do to doubles, and their slopes. Compiled; NaN stands for undefined."""

import math

from afm_cli.libm import (  # fmt: skip
    acos,
    acosh,
    asin,
    asinh,
    atan,
    atan2,
    atanh,
    ceil,
    cos,
    cosh,
    exp,
    fabs,
    floor,
    isfinite,
    log,
    log2,
    log10,
    pow,
    rint,
    sin,
    sinh,
    sqrt,
    tan,
    tanh,
)

Pair = tuple[float, float]

INF, UNDEFINED, PI = math.inf, math.nan, math.pi

# A flat graph's operators: of any number of arguments, of two, and of one.
VARIABLE, CONSTANT, SUM, DIFFERENT, MIN, MAX, LOOK_UP, IF = range(8)
PRODUCT, DIVIDE, MODULO, POWER, ATAN2 = range(8, 13)
WHOLE_POWER, INDEX, AT_MOST, EQUAL, ABS, FLOOR, CEIL, ROUND, SIGN = range(13, 22)
SIN, COS, TAN, COSH, SQRT, EXP, SINH, TANH, ASIN, ACOS, ATAN, ASINH, ACOSH = range(22, 35)
LOG, LOG2, LOG10, ATANH = range(35, 39)  # these have poles


def evaluate(op: int, a: float, b: float) -> float:
    """For an operator of one argument, `b` is the node's constant."""
    if op == PRODUCT:
        return a * b
    if a != a or b != b:
        return UNDEFINED
    if op == WHOLE_POWER:
        return a * a if b == 2 else pow(a, b)
    if op == AT_MOST:
        return 1.0 if a <= 0 else 0.0
    if op == EQUAL:
        return 1.0 if a == 0 else 0.0
    if op == DIVIDE:
        return a / b if b != 0 else UNDEFINED
    if op == MODULO:
        return a - b * floor(_nudged(a / b, 1)) if b != 0 else UNDEFINED
    if op == POWER:
        return pow(a, b) if a != 0 or b >= 0 else UNDEFINED
    if op == ATAN2:
        return atan2(a + 0.0, b + 0.0)  # exact numbers have no -0.0
    if op == INDEX:
        return rint(a) if fabs(a - rint(a)) <= 1e-15 * a and rint(a) < b else UNDEFINED
    result = function(op, _meant(op, a))
    return UNDEFINED if op >= LOG and not isfinite(result) else result


def _nudged(a: float, direction: float) -> float:
    return a + direction * min(fabs(a) * 1e-15, 1e-9)


def _meant(op: int, a: float) -> float:
    """In doubles 1.1*50 is above 55, and a cosine may be above 1, so edges give way a little."""
    if op in (FLOOR, CEIL):
        return _nudged(a, 1 if op == FLOOR else -1)
    if op == ROUND and fabs(a - floor(a) - 0.5) <= min(fabs(a) * 1e-15, 1e-9):
        return floor(a) + 0.5
    if op == SQRT and -1e-13 < a < 0:
        return 0.0
    if (op in (ASIN, ACOS, ACOSH)) and fabs(fabs(a) - 1) < 2e-15:
        return rint(a)
    return a


def function(op: int, a: float) -> float:
    if op == ABS:
        return fabs(a)
    if op == FLOOR:
        return floor(a)
    if op == CEIL:
        return ceil(a)
    if op == ROUND:
        return rint(a)
    if op == SIGN:
        return 1.0 if a > 0 else -1.0 if a < 0 else 0.0
    if op == SQRT:
        return sqrt(a)
    if op == EXP:
        return exp(a)
    if op == LOG:
        return log(a)
    if op == LOG2:
        return log2(a)
    if op == LOG10:
        return log10(a)
    if op == SIN:
        return sin(a)
    if op == COS:
        return cos(a)
    if op == TAN:
        return tan(a)
    if op == SINH:
        return sinh(a)
    if op == COSH:
        return cosh(a)
    if op == TANH:
        return tanh(a)
    if op == ASIN:
        return asin(a)
    if op == ACOS:
        return acos(a)
    if op == ATAN:
        return atan(a)
    if op == ASINH:
        return asinh(a)
    if op == ACOSH:
        return acosh(a)
    return atanh(a)


def slopes(op: int, a: float, b: float, result: float) -> Pair:
    """Of the result against `a` and against `b`."""
    if op == PRODUCT:
        return b, a
    if op == DIVIDE:
        return _inverse(b), -result * _inverse(b)
    if op == MODULO:
        return 1.0, (result - a) * _inverse(b)
    if op in (POWER, WHOLE_POWER):
        return b * pow(a if a != 0 or b >= 1 else 1e-12, b - 1), result * log(a) if a > 0 else 0.0
    if op == ATAN2:
        return b * _inverse(a * a + b * b), -a * _inverse(a * a + b * b)
    return _slope(op, a, result), 0.0


def _inverse(a: float) -> float:
    """Steep, but finite, at the edge of a domain."""
    return 1 / a if a != 0 else 1e6


def _slope(op: int, a: float, result: float) -> float:
    if op == ABS:
        return function(SIGN, a)
    if op == SQRT:
        return 0.5 * _inverse(result)
    if op == EXP:
        return result
    if op in (LOG, LOG2, LOG10):
        return _inverse(a) * function(op, exp(1.0))
    if op == SIN:
        return cos(a)
    if op == COS:
        return -sin(a)
    if op == TAN:
        return 1 + result * result
    if op == SINH:
        return cosh(a)
    if op == COSH:
        return sinh(a)
    if op == TANH:
        return 1 - result * result
    if op == ASIN:
        return _inverse(sqrt(1 - a * a))
    if op == ACOS:
        return -_inverse(sqrt(1 - a * a))
    if op == ATAN:
        return 1 / (1 + a * a)
    if op == ASINH:
        return 1 / sqrt(a * a + 1)
    if op == ACOSH:
        return _inverse(sqrt(a * a - 1))
    if op == ATANH:
        return _inverse(1 - a * a)
    return 0.0
