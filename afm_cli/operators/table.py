"""The one table of operators: what each means to each back end."""

import math
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from afm_cli.operators import drift, intervals, narrowing, scalars, tables
from afm_cli.operators.intervals import Rule, monotone
from afm_cli.operators.numbers import Number


def _unknown(*_: Any) -> int:
    return 0


def _whole(*_: Any) -> int:
    return 1


class Operator(NamedTuple):
    """Each rule takes what is known of the node's arguments, then its value if it has one."""

    exact: Callable[..., Number]
    numexpr: str | Callable[[int], str] | None  # NaN stands for undefined; None: NumPy does it
    interval: Rule
    narrow: Rule | None = None  # `interval` backwards
    denominator: Callable[..., int] = _unknown  # see Node
    error: Callable[..., float] = drift.unknown  # of `numexpr` against `exact`
    reduction: np.ufunc | None = None  # for operators that take any number of arguments
    # For operators that skip arguments: the position of the one that the first selects.
    selects: Callable[[Number], int] | None = None
    precise: str = ""  # its name in mpmath, if `exact` may round

    @property
    def decides(self) -> bool:
        """Its result is exact, whatever its arguments are."""
        return self.denominator is _whole


_NAN = "(1e999*0)"
# In floats 1.1*50 is just above 55, so roundings give way by a few last bits.
_NUDGE = "minimum(abs({0})*1e-15,1e-9)"
# An argument that only rounding has pushed past the edge of a domain is put back.
_TO_ONE = "where(abs(abs({0})-1)<2e-15,sign({0}),{0})"
_TO_ZERO = "where({0}>-1e-13,maximum({0},0.0),{0})"
_FLOOR = f"floor({{0}}+{_NUDGE})"


def _repeated_product(exponent: int) -> str:
    """numexpr's pow is ten times slower than multiplying."""
    return f"({'*'.join(['{0}'] * exponent)})" if exponent <= 8 else f"({{0}}**{exponent}.0)"


def _smooth(
    name: str,
    exact: Callable[..., Number],
    interval: Rule | None = None,
    inverse: Callable[..., Any] | None = None,
    error: Callable[..., float] = drift.unknown,
    pole: str = "",
    argument: str = "{0}",
) -> Operator:
    """A function that NumPy and numexpr know as `name`; monotone unless `interval` is given."""
    text = f"where({pole},{_NAN},{name}({{0}}))" if pole else f"{name}({argument})"
    narrow = narrowing.inverse(inverse) if inverse else None
    return Operator(
        exact,
        text,
        interval or monotone(getattr(np, name)),
        narrow,
        error=error,
        precise=name.replace("arc", "a"),
    )


def _logarithm(name: str, inverse: Callable[..., Any]) -> Operator:
    rule = monotone(getattr(np, name), (0, np.inf))
    return _smooth(name, getattr(math, name), rule, inverse, drift.logarithmic, pole="{0}==0")


def _selecting(text: str, interval: Rule, selects: Callable[[Number], int]) -> Operator:
    """An operator whose result is one of its arguments; the others may be undefined."""
    return Operator(
        lambda *args: args[selects(args[0])],
        text,
        interval,
        denominator=math.lcm,
        error=drift.passed_on,
        selects=selects,
    )


OPERATORS: dict[str, Operator] = {
    "add": Operator(
        scalars.add,
        "({0}+{1})",
        intervals.add,
        narrowing.add,
        math.lcm,
        drift.add,
        np.add,
        precise="fsum",
    ),
    "negate": Operator(
        operator.neg, "(-{0})", intervals.negate, narrowing.negate, math.lcm, drift.passed_on
    ),
    "multiply": Operator(
        scalars.multiply,
        "({0}*{1})",
        intervals.multiply,
        narrowing.multiply,
        scalars.common_scale,
        drift.multiply,
        np.multiply,
        precise="fprod",
    ),
    "divide": Operator(
        scalars.divide,
        f"where({{1}}==0,{_NAN},{{0}}/{{1}})",
        intervals.divide,
        narrowing.divide,
        error=drift.divide,
        precise="fdiv",
    ),
    "modulo": Operator(
        scalars.modulo,
        f"({{0}}-{{1}}*{_FLOOR.format('({0}/{1})')})",
        intervals.modulo,
        denominator=math.lcm,
    ),
    "whole_power": Operator(
        scalars.power,
        _repeated_product,
        intervals.whole_power,
        narrowing.whole_power,
        lambda base, exponent: base**exponent if base == 1 or exponent <= 64 else 0,
        drift.whole_power,
        precise="power",
    ),
    "power": Operator(
        scalars.power,
        # pow() hides a NaN behind x^0 and 1^x, and calls 0^-1 infinite.
        f"({{0}}**{{1}}+where({{0}}==0,where({{1}}<0,{_NAN},0.0),0*({{0}}+{{1}})))",
        intervals.power,
        narrowing.power,
        precise="power",
    ),
    "abs": Operator(
        abs, "abs({0})", intervals.absolute, narrowing.absolute, math.lcm, drift.passed_on
    ),
    "min": Operator(
        min,
        "minimum({0},{1})",
        intervals.smallest,
        narrowing.smallest,
        math.lcm,
        drift.passed_on,
        np.minimum,
    ),
    "max": Operator(
        max,
        "maximum({0},{1})",
        intervals.largest,
        narrowing.largest,
        math.lcm,
        drift.passed_on,
        np.maximum,
    ),
    "floor": Operator(
        math.floor,
        _FLOOR,
        intervals.floor,
        narrowing.within(0, 1),
        _whole,
        drift.decided,
    ),
    "ceil": Operator(
        math.ceil,
        f"ceil({{0}}-{_NUDGE})",
        intervals.ceiling,
        narrowing.within(1, 0),
        _whole,
        drift.decided,
    ),
    "round": Operator(
        round,
        f"round(where(abs({{0}}-floor({{0}})-0.5)<={_NUDGE},floor({{0}})+0.5,{{0}}))",
        intervals.stepped(np.rint),
        narrowing.within(0.5, 0.5),
        _whole,
    ),
    "sign": Operator(scalars.sign, "sign({0})", intervals.stepped(np.sign), denominator=_whole),
    "look_up": Operator(
        scalars.look_up,
        None,
        tables.bound_look_up,
        narrowing.look_up,
        lambda _, table: table.denominator,
        drift.look_up,
    ),
    "undefined": Operator(lambda _: 1 // 0, _NAN, intervals.nowhere),
    # Truth is 1 or 0. Every comparison is built from `at_most`, `abs` and `not`.
    "at_most": Operator(
        lambda a, limit: int(a <= limit),
        f"where({{0}}<={{1}},1.0,where({{0}}>{{1}},0.0,{_NAN}))",
        intervals.at_most,
        narrowing.at_most,
        _whole,
        drift.decided,
    ),
    "not": Operator(
        lambda a: 1 - a, "(1-{0})", intervals.opposite, narrowing.opposite, _whole, drift.passed_on
    ),
    "and": _selecting("where({0}==1,{1},{0})", intervals.both, lambda a: 1 if a else 0),
    "or": _selecting("where({0}==0,{1},{0})", intervals.either, lambda a: 0 if a else 1),
    "if": _selecting(
        "where({0}==1,{1},where({0}==0,{2},{0}))", intervals.choose, lambda a: 1 if a else 2
    ),
    "sqrt": _smooth(
        "sqrt",
        scalars.square_root,
        monotone(np.sqrt, (0, np.inf)),
        lambda y: np.maximum(y, 0) ** 2,
        drift.square_root,
        argument=_TO_ZERO,
    ),
    "exp": _smooth("exp", scalars.growing(math.exp), inverse=np.log, error=drift.exponential),
    "log": _logarithm("log", np.exp),
    "log2": _logarithm("log2", np.exp2),
    "log10": _logarithm("log10", lambda y: 10.0**y),
    "sin": _smooth("sin", math.sin, intervals.wave(np.sin, crest=np.pi / 2), error=drift.gentle),
    "cos": _smooth("cos", math.cos, intervals.wave(np.cos, crest=0), error=drift.gentle),
    "tan": _smooth("tan", math.tan, intervals.tangent),
    "asin": _smooth("arcsin", math.asin, monotone(np.arcsin, (-1, 1)), argument=_TO_ONE),
    "acos": _smooth("arccos", math.acos, monotone(np.arccos, (-1, 1)), argument=_TO_ONE),
    "atan": _smooth("arctan", math.atan, error=drift.gentle),
    # Adding 0.0 turns -0.0 into 0.0: exact numbers have one zero, and the angle depends on it.
    "atan2": Operator(
        lambda y, x: math.atan2(y + 0.0, x + 0.0),
        "arctan2({0}+0.0,{1}+0.0)",
        intervals.angle,
        precise="atan2",
    ),
    "sinh": _smooth("sinh", scalars.growing(math.sinh), inverse=np.arcsinh),
    "cosh": _smooth("cosh", scalars.growing(math.cosh), intervals.hyperbolic_cosine),
    "tanh": _smooth("tanh", math.tanh, error=drift.gentle),
    "asinh": _smooth("arcsinh", math.asinh, inverse=np.sinh, error=drift.gentle),
    "acosh": _smooth("arccosh", math.acosh, monotone(np.arccosh, (1, np.inf)), argument=_TO_ONE),
    "atanh": _smooth("arctanh", math.atanh, monotone(np.arctanh, (-1, 1)), pole="abs({0})==1"),
}
