"""Arithmetic in floats that gives UNKNOWN wherever exact fractions might decide otherwise."""

from collections.abc import Callable
from functools import reduce

import numpy as np

from afm_cli.arrays import Floats
from afm_cli.expressions.forecast.ragged import Value
from afm_cli.expressions.functions import AS_IN_NUMPY

UNKNOWN = np.nan
VARIES = np.inf  # depends on a variable
_DOUBT = 1e-9


def numbers(value: Value, turns: int) -> Floats:
    return value if isinstance(value, np.ndarray) else np.full(turns, UNKNOWN)


def known(a: Floats) -> Floats:
    return np.where(abs(a) < 2**53, a, UNKNOWN)


def apply(rule: Callable[..., Floats], *args: Floats) -> Floats:
    result = np.where(np.isnan(reduce(np.add, args)), UNKNOWN, known(rule(*args)))
    return np.where(reduce(np.fmax, args) == VARIES, VARIES, result)


def whole(a: Floats) -> Floats:
    return np.where(a == np.floor(a), a, UNKNOWN)


def _stepwise(rule: Callable[[Floats], Floats]) -> Callable[[Floats], Floats]:
    def clear_of_a_step(a: Floats) -> Floats:
        doubt = _DOUBT * (1 + abs(a))
        return np.where((a == whole(a)) | (rule(a - doubt) == rule(a + doubt)), rule(a), UNKNOWN)

    return clear_of_a_step


def truth(a: Floats) -> Floats:
    return abs(apply(UNARY["sign"], a))


def compare(a: Floats, relation: str, b: Floats, tolerance: float) -> Floats:
    is_clear = (a == b) | (abs(a - b) > tolerance + _DOUBT * (abs(a) + abs(b)))
    return apply(lambda a, b: np.where(is_clear, _RELATIONS[relation](a, b), UNKNOWN), a, b)


_RELATIONS: dict[str, np.ufunc] = {
    "<": np.less,
    "<=": np.less_equal,
    "==": np.equal,
    "!=": np.not_equal,
    ">=": np.greater_equal,
    ">": np.greater,
}
BINARY: dict[str, Callable[[Floats, Floats], Floats]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "//": lambda a, b: whole(a) // whole(b),
    "%": lambda a, b: whole(a) % whole(b),
    "pow": np.power,
    "log": lambda a, base: np.log(a) / np.log(base),
}
UNARY: dict[str, Callable[[Floats], Floats]] = {
    **{name: getattr(np, name) for name in AS_IN_NUMPY},
    **dict.fromkeys(["log", "ln"], np.log),
    **{name: _stepwise(getattr(np, name)) for name in ("floor", "ceil", "round", "sign")},
}
