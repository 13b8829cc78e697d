"""The one table of operators: what each means to each back end."""

import math
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from afm_cli.operators import floats, scalars, tables
from afm_cli.operators.numbers import Number


def _unknown(*_: Any) -> int:
    return 0


def _whole(*_: Any) -> int:
    return 1


class Operator(NamedTuple):
    """Each rule takes what is known of the node's arguments, then its value if it has one."""

    exact: Callable[..., Number]
    numexpr: str | Callable[[int], str] | None  # NaN stands for undefined; None: NumPy does it
    code: int = floats.SUM  # in a flat graph: floats.py and intervals.py have its compiled rules
    denominator: Callable[..., int] = _unknown  # see Node
    is_partial: bool = False  # undefined for some arguments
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


def _function(
    name: str, exact: Any = None, is_partial: bool = False, pole: str = "", argument: str = "{0}"
) -> Operator:
    """One that math, mpmath and numexpr all know, the last with 'arc' for an inverse."""
    call = f"{name.replace('a', 'arc', name[0] == 'a')}({argument})"
    text = f"where({pole},{_NAN},{call})" if pole else call
    code = getattr(floats, name.upper())
    return Operator(exact or getattr(math, name), text, code, _unknown, is_partial, precise=name)


def _selecting(text: str, code: int, selects: Callable[[Number], int]) -> Operator:
    """An operator whose result is one of its arguments; the others may be undefined."""
    return Operator(lambda *args: args[selects(args[0])], text, code, math.lcm, selects=selects)


OPERATORS: dict[str, Operator] = {
    "add": Operator(scalars.add, "({0}+{1})", floats.SUM, math.lcm, False, np.add, precise="fsum"),
    "negate": Operator(operator.neg, "(-{0})", floats.SUM, math.lcm),
    "multiply": Operator(
        scalars.multiply,
        "({0}*{1})",
        floats.PRODUCT,
        scalars.common_scale,
        reduction=np.multiply,
        precise="fprod",
    ),
    "polynomial": Operator(tables.polynomial, None, floats.SUM, tables.polynomial_denominator),
    "divide": Operator(
        scalars.divide,
        f"where({{1}}==0,{_NAN},{{0}}/{{1}})",
        floats.DIVIDE,
        is_partial=True,
        precise="fdiv",
    ),
    "modulo": Operator(
        scalars.modulo, f"({{0}}-{{1}}*{_FLOOR.format('({0}/{1})')})", floats.MODULO, math.lcm, True
    ),
    "whole_power": Operator(
        scalars.power,
        _repeated_product,
        floats.WHOLE_POWER,
        lambda base, exponent: base**exponent if base == 1 or exponent <= 64 else 0,
        precise="power",
    ),
    "power": Operator(
        scalars.power,
        # pow() hides a NaN behind x^0 and 1^x, and calls 0^-1 infinite.
        f"({{0}}**{{1}}+where({{0}}==0,where({{1}}<0,{_NAN},0.0),0*({{0}}+{{1}})))",
        floats.POWER,
        is_partial=True,
        precise="power",
    ),
    "abs": Operator(abs, "abs({0})", floats.ABS, math.lcm),
    "min": Operator(min, "minimum({0},{1})", floats.MIN, math.lcm, reduction=np.minimum),
    "max": Operator(max, "maximum({0},{1})", floats.MAX, math.lcm, reduction=np.maximum),
    "floor": Operator(math.floor, _FLOOR, floats.FLOOR, _whole),
    "ceil": Operator(math.ceil, f"ceil({{0}}-{_NUDGE})", floats.CEIL, _whole),
    "round": Operator(
        round,
        f"round(where(abs({{0}}-floor({{0}})-0.5)<={_NUDGE},floor({{0}})+0.5,{{0}}))",
        floats.ROUND,
        _whole,
    ),
    "sign": Operator(scalars.sign, "sign({0})", floats.SIGN, _whole),
    "look_up": Operator(tables.look_up, None, floats.LOOK_UP, lambda *args: args[-1].scale, True),
    "undefined": Operator(lambda _: 1 // 0, _NAN, is_partial=True),
    # Truth is 1 or 0. Every comparison is built from `at_most`, `abs` and `not`.
    "at_most": Operator(
        lambda a, limit: int(a <= limit),
        f"where({{0}}<={{1}},1.0,where({{0}}>{{1}},0.0,{_NAN}))",
        floats.AT_MOST,
        _whole,
    ),
    # Its value is a denominator of all its arguments.
    "alldifferent": Operator(scalars.all_different, None, floats.DIFFERENT, _whole),
    "not": Operator(lambda a: 1 - a, "(1-{0})", floats.SUM, _whole),
    "and": _selecting("where({0}==1,{1},{0})", floats.MIN, lambda a: 1 if a else 0),
    "or": _selecting("where({0}==0,{1},{0})", floats.MAX, lambda a: 0 if a else 1),
    "if": _selecting("where({0}==1,{1},where({0}==0,{2},{0}))", floats.IF, lambda a: 1 if a else 2),
    "sqrt": _function("sqrt", scalars.square_root, is_partial=True, argument=_TO_ZERO),
    **{name: _function(name) for name in ("sin", "cos", "atan", "tanh", "asinh")},
    **{n: _function(n, scalars.growing(getattr(math, n))) for n in ("exp", "sinh", "cosh")},
    **{n: _function(n, is_partial=True, pole="{0}==0") for n in ("log", "log2", "log10")},
    **{n: _function(n, is_partial=True, argument=_TO_ONE) for n in ("asin", "acos", "acosh")},
    "tan": _function("tan", is_partial=True),
    "atanh": _function("atanh", is_partial=True, pole="abs({0})==1"),
    # Adding 0.0 turns -0.0 into 0.0: exact numbers have one zero, and the angle depends on it.
    "atan2": Operator(
        lambda y, x: math.atan2(y + 0.0, x + 0.0),
        "arctan2({0}+0.0,{1}+0.0)",
        floats.ATAN2,
        precise="atan2",
    ),
}
