"""What the functions do to doubles, and their slopes. NaN stands for undefined. Compiled."""

import math

from afm_cli.operators import gammas, opcodes
from afm_cli.support import libm, tolerances

Pair = tuple[float, float]

_NUDGE, _LONGEST_NUDGE = tolerances.NUDGE, tolerances.LONGEST_NUDGE
_DOMAIN_EDGE, _UNIT_EDGE = tolerances.DOMAIN_EDGE, tolerances.UNIT_EDGE
# A vertical tangent gets a slope that is steep but finite.
_STEEP, _NEARLY_ZERO = 1e6, 1e-12
_ERF_SLOPE = 2 / math.sqrt(math.pi)  # at 0


def evaluate(op: int, a: float, b: float) -> float:
    """An operator's value in doubles.

    For an operator of one argument, `b` is the node's constant.
    """
    if op == opcodes.PRODUCT:
        return a * b
    if a != a or b != b:
        return libm.NAN
    if op == opcodes.WHOLE_POWER:
        return a * a if b == 2 else libm.pow(a, b)
    if op == opcodes.AT_MOST:
        return 1.0 if a <= 0 else 0.0
    if op == opcodes.EQUAL:
        return 1.0 if a == 0 else 0.0
    if op == opcodes.DIVIDE:
        return a / b if b != 0 else libm.NAN
    if op == opcodes.MODULO:
        return a - b * libm.floor(_nudged(a / b, 1)) if b != 0 else libm.NAN
    if op == opcodes.POWER:
        return libm.pow(a, b) if a != 0 or b >= 0 else libm.NAN
    if op == opcodes.ATAN2:
        return libm.atan2(a + 0.0, b + 0.0)  # exact numbers have no -0.0
    if op == opcodes.COMB:
        return gammas.comb(a, b)
    if op == opcodes.INDEX:
        return (
            libm.rint(a)
            if libm.fabs(a - libm.rint(a)) <= _NUDGE * a and libm.rint(a) < b
            else libm.NAN
        )
    result = function(op, _meant(op, a))
    is_at_pole = op in (
        opcodes.LOG,
        opcodes.LOG2,
        opcodes.LOG10,
        opcodes.ATANH,
    ) and not libm.isfinite(result)
    return libm.NAN if is_at_pole else result


def _nudged(a: float, direction: float) -> float:
    return a + direction * min(libm.fabs(a) * _NUDGE, _LONGEST_NUDGE)


def _meant(op: int, a: float) -> float:
    """An argument, moved onto an edge that it misses by rounding, as 1.1*50 misses 55."""
    if op in (opcodes.FLOOR, opcodes.CEIL):
        return _nudged(a, 1 if op == opcodes.FLOOR else -1)
    if op == opcodes.ROUND and libm.fabs(a - libm.floor(a) - 0.5) <= min(
        libm.fabs(a) * _NUDGE, _LONGEST_NUDGE
    ):
        return libm.floor(a) + 0.5
    if op == opcodes.SQRT and -_DOMAIN_EDGE < a < 0:
        return 0.0
    if (op in (opcodes.ASIN, opcodes.ACOS, opcodes.ACOSH)) and libm.fabs(
        libm.fabs(a) - 1
    ) < _UNIT_EDGE:
        return libm.rint(a)
    return a


def function(op: int, a: float) -> float:
    """The value of a function of one argument. An operator that is not listed has no value."""
    if op == opcodes.ABS:
        return libm.fabs(a)
    if op == opcodes.FLOOR:
        return libm.floor(a)
    if op == opcodes.CEIL:
        return libm.ceil(a)
    if op == opcodes.ROUND:
        return libm.rint(a)
    if op == opcodes.SIGN:
        return 1.0 if a > 0 else -1.0 if a < 0 else 0.0
    if op == opcodes.SQRT:
        return libm.sqrt(a)
    if op == opcodes.EXP:
        return libm.exp(a)
    if op == opcodes.LOG:
        return libm.log(a)
    if op == opcodes.LOG2:
        return libm.log2(a)
    if op == opcodes.LOG10:
        return libm.log10(a)
    if op == opcodes.SIN:
        return libm.sin(a)
    if op == opcodes.COS:
        return libm.cos(a)
    if op == opcodes.TAN:
        return libm.tan(a)
    if op == opcodes.SINH:
        return libm.sinh(a)
    if op == opcodes.COSH:
        return libm.cosh(a)
    if op == opcodes.TANH:
        return libm.tanh(a)
    if op == opcodes.ASIN:
        return libm.asin(a)
    if op == opcodes.ACOS:
        return libm.acos(a)
    if op == opcodes.ATAN:
        return libm.atan(a)
    if op == opcodes.ASINH:
        return libm.asinh(a)
    if op == opcodes.ACOSH:
        return libm.acosh(a)
    if op == opcodes.ATANH:
        return libm.atanh(a)
    if op == opcodes.ERF:
        return libm.erf(a)
    if op in (opcodes.GAMMA, opcodes.LGAMMA):
        return gammas.gamma(a, op == opcodes.LGAMMA)
    if op == opcodes.FACTORIAL:
        return gammas.factorial(a)
    return libm.NAN


def slopes(op: int, a: float, b: float, result: float) -> Pair:
    """The derivatives of an operator's result against `a` and against `b`."""
    if op == opcodes.PRODUCT:
        return b, a
    if op == opcodes.DIVIDE:
        return _inverse(b), -result * _inverse(b)
    if op == opcodes.MODULO:
        return 1.0, (result - a) * _inverse(b)
    if op in (opcodes.POWER, opcodes.WHOLE_POWER):
        base = a if a != 0 or b >= 1 else _NEARLY_ZERO
        return b * libm.pow(base, b - 1), result * libm.log(a) if a > 0 else 0.0
    if op == opcodes.ATAN2:
        return b * _inverse(a * a + b * b), -a * _inverse(a * a + b * b)
    return _slope(op, a, result), 0.0


def _inverse(a: float) -> float:
    """Steep, but finite, at the edge of a domain."""
    return 1 / a if a != 0 else _STEEP


def _slope(op: int, a: float, result: float) -> float:
    if op == opcodes.ABS:
        return function(opcodes.SIGN, a)
    if op == opcodes.SQRT:
        return 0.5 * _inverse(result)
    if op == opcodes.EXP:
        return result
    if op in (opcodes.LOG, opcodes.LOG2, opcodes.LOG10):
        return _inverse(a) * function(op, libm.exp(1.0))
    if op == opcodes.SIN:
        return libm.cos(a)
    if op == opcodes.COS:
        return -libm.sin(a)
    if op == opcodes.TAN:
        return 1 + result * result
    if op == opcodes.SINH:
        return libm.cosh(a)
    if op == opcodes.COSH:
        return libm.sinh(a)
    if op == opcodes.TANH:
        return 1 - result * result
    if op == opcodes.ASIN:
        return _inverse(libm.sqrt(1 - a * a))
    if op == opcodes.ACOS:
        return -_inverse(libm.sqrt(1 - a * a))
    if op == opcodes.ATAN:
        return 1 / (1 + a * a)
    if op == opcodes.ASINH:
        return 1 / libm.sqrt(a * a + 1)
    if op == opcodes.ACOSH:
        return _inverse(libm.sqrt(a * a - 1))
    if op == opcodes.ATANH:
        return _inverse(1 - a * a)
    if op == opcodes.ERF:
        return _ERF_SLOPE * libm.exp(-a * a)
    if op == opcodes.GAMMA:
        return result * gammas.digamma(a)
    if op == opcodes.LGAMMA:
        return gammas.digamma(a)
    return 0.0
