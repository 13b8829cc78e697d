"""The one table of operators: what each means to each back end."""

import math
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from afm_cli.operators import balls, floats, scalars, tables
from afm_cli.operators.numbers import Number


def _unknown(*_: Any) -> int:
    return 0


def _whole(*_: Any) -> int:
    return 1


class Operator(NamedTuple):
    """Each rule takes what is known of the node's arguments, then its value if it has one."""

    exact: Callable[..., Number | None]  # on fractions; None if the result is not one
    numexpr: str | Callable[[int], str] | None  # NaN stands for undefined; None: NumPy does it
    code: int = floats.SUM  # in a flat graph: floats.py and intervals.py have its compiled rules
    denominator: Callable[..., int] = _unknown  # see Node
    is_partial: bool = False  # undefined for some arguments
    reduction: np.ufunc | None = None  # for operators that take any number of arguments
    # For operators that skip arguments: the position of the one that the first selects.
    selects: Callable[[Number], int] | None = None
    on_balls: Callable[..., balls.Ball] = balls.unknown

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
    name: str,
    low: float = -math.inf,
    high: float = math.inf,
    pole: str = "",
    argument: str = "{0}",
    exact: Callable[..., Number | None] = scalars.irrational,
) -> Operator:
    """One that Arb and numexpr both know, the latter with 'arc' for an inverse."""
    call = f"{name.replace('a', 'arc', name[0] == 'a')}({argument})"
    return Operator(
        exact,
        f"where({pole},{_NAN},{call})" if pole else call,
        getattr(floats, name.upper()),
        is_partial=(low, high) != (-math.inf, math.inf),
        on_balls=balls.Function(name, low, high, has_poles=bool(pole)),
    )


def _selecting(text: str, code: int, selects: Callable[[Number], int]) -> Operator:
    """An operator whose result is one of its arguments; the others may be undefined."""
    return Operator(lambda *args: args[selects(args[0])], text, code, math.lcm, selects=selects)


OPERATORS: dict[str, Operator] = {
    "add": Operator(
        scalars.add, "({0}+{1})", floats.SUM, math.lcm, False, np.add, on_balls=balls.add
    ),
    "negate": Operator(operator.neg, "(-{0})", floats.SUM, math.lcm, on_balls=operator.neg),
    "multiply": Operator(
        scalars.multiply,
        "({0}*{1})",
        floats.PRODUCT,
        scalars.common_scale,
        reduction=np.multiply,
        on_balls=balls.multiply,
    ),
    "polynomial": Operator(tables.polynomial, None, floats.SUM, tables.polynomial_denominator),
    "divide": Operator(
        scalars.divide,
        f"where({{1}}==0,{_NAN},{{0}}/{{1}})",
        floats.DIVIDE,
        is_partial=True,
        on_balls=balls.divide,
    ),
    "modulo": Operator(
        scalars.modulo, f"({{0}}-{{1}}*{_FLOOR.format('({0}/{1})')})", floats.MODULO, math.lcm, True
    ),
    "whole_power": Operator(
        scalars.power,
        _repeated_product,
        floats.WHOLE_POWER,
        lambda base, exponent: base**exponent if base == 1 or exponent <= 64 else 0,
        on_balls=balls.power,
    ),
    "power": Operator(
        scalars.power,
        # pow() hides a NaN behind x^0 and 1^x, and calls 0^-1 infinite.
        f"({{0}}**{{1}}+where({{0}}==0,where({{1}}<0,{_NAN},0.0),0*({{0}}+{{1}})))",
        floats.POWER,
        is_partial=True,
        on_balls=balls.power,
    ),
    "abs": Operator(abs, "abs({0})", floats.ABS, math.lcm, on_balls=abs),
    "min": Operator(
        min, "minimum({0},{1})", floats.MIN, math.lcm, reduction=np.minimum, on_balls=balls.least
    ),
    "max": Operator(
        max, "maximum({0},{1})", floats.MAX, math.lcm, reduction=np.maximum, on_balls=balls.greatest
    ),
    "floor": Operator(math.floor, _FLOOR, floats.FLOOR, _whole, on_balls=balls.Function("floor")),
    "ceil": Operator(
        math.ceil, f"ceil({{0}}-{_NUDGE})", floats.CEIL, _whole, on_balls=balls.Function("ceil")
    ),
    "round": Operator(
        round,
        f"round(where(abs({{0}}-floor({{0}})-0.5)<={_NUDGE},floor({{0}})+0.5,{{0}}))",
        floats.ROUND,
        _whole,
        on_balls=balls.nearest_whole,
    ),
    "sign": Operator(
        scalars.sign, "sign({0})", floats.SIGN, _whole, on_balls=balls.Function("sgn")
    ),
    "look_up": Operator(
        tables.look_up,
        None,
        floats.LOOK_UP,
        lambda *args: args[-1].scale,
        True,
        on_balls=balls.look_up,
    ),
    "undefined": Operator(lambda _: 1 // 0, _NAN, is_partial=True),
    # Truth is 1 or 0. Every comparison is built from `at_most`, `abs` and `not`.
    "at_most": Operator(
        lambda a, limit: int(a <= limit),
        f"where({{0}}<={{1}},1.0,where({{0}}>{{1}},0.0,{_NAN}))",
        floats.AT_MOST,
        _whole,
        on_balls=balls.at_most,
    ),
    # Its value is a denominator of all its arguments.
    "alldifferent": Operator(scalars.all_different, None, floats.DIFFERENT, _whole),
    "not": Operator(lambda a: 1 - a, "(1-{0})", floats.SUM, _whole),
    "and": _selecting("where({0}==1,{1},{0})", floats.MIN, lambda a: 1 if a else 0),
    "or": _selecting("where({0}==0,{1},{0})", floats.MAX, lambda a: 0 if a else 1),
    "if": _selecting("where({0}==1,{1},where({0}==0,{2},{0}))", floats.IF, lambda a: 1 if a else 2),
    "sqrt": _function("sqrt", 0, argument=_TO_ZERO, exact=scalars.square_root),
    **{name: _function(name) for name in ("sin", "cos", "atan", "exp")},
    **{name: _function(name) for name in ("sinh", "cosh", "tanh", "asinh")},
    **{name: _function(name, 0, pole="{0}==0") for name in ("log", "log2", "log10")},
    **{name: _function(name, -1, 1, argument=_TO_ONE) for name in ("asin", "acos")},
    "acosh": _function("acosh", 1, argument=_TO_ONE),
    "tan": _function("tan")._replace(is_partial=True),
    "atanh": _function("atanh", -1, 1, pole="abs({0})==1"),
    # Adding 0.0 turns -0.0 into 0.0: exact numbers have one zero, and the angle depends on it.
    "atan2": Operator(
        scalars.irrational,
        "arctan2({0}+0.0,{1}+0.0)",
        floats.ATAN2,
        on_balls=balls.atan2,
    ),
}
