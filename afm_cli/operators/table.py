"""The one table of operators: what each means to each back end."""

import math
import operator
from collections.abc import Callable
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from afm_cli.operators import balls, opcodes, scalars, tables
from afm_cli.operators.numbers import Number


def _unknown(*_: Any) -> int:
    return 0


def _whole(*_: Any) -> int:
    return 1


CONVEX, CONCAVE = 1, -1


class Shape(NamedTuple):
    """What is known of a function of one argument. The defaults claim nothing."""

    domain: tuple[float, float] = (-math.inf, math.inf)
    least_value: float = -math.inf
    is_monotone: bool = False
    curvature: int = 0  # over its whole domain
    inverse: str = ""  # the name of its row


class Operator(NamedTuple):
    """One row of the table: what every back end needs to know of an operator.

    Each rule takes what is known of the node's arguments, then its value if it has one.
    """

    exact: Callable[..., Number | None]  # on fractions; None if the result is not one
    numexpr: str | Callable[[int], str] | None  # NaN stands for undefined; None if it has none
    code: int = opcodes.SUM  # in a flat graph: floats.py has its value and slope
    denominator: Callable[..., int] = _unknown  # see Node
    is_partial: bool = False  # undefined for some arguments
    reduction: np.ufunc | None = None  # for operators that take any number of arguments
    # For operators that skip arguments: the position of the one that the first selects.
    selects: Callable[[Number], int] | None = None
    on_balls: Callable[..., balls.Ball] = balls.unknown
    shape: Shape = Shape()
    spellings: tuple[str, ...] = ()  # in the language, if it takes its arguments as they are
    arity: int = 1  # under those spellings; 0 for any number

    @property
    def is_global(self) -> bool:
        """A global constraint has a module of its own name in global_constraints/."""
        return self.code >= opcodes.FIRST_GLOBAL

    @property
    def decides(self) -> bool:
        """Whether its result is exact even for irrational arguments, as a comparison's is."""
        return self.denominator is _whole


_GLOBAL_CODES = count(opcodes.FIRST_GLOBAL)
_MONOTONE = Shape(is_monotone=True)
_LOGARITHM = Shape((0, math.inf), is_monotone=True, curvature=CONCAVE)
_MONOTONE_TO_ONE = Shape((-1, 1), is_monotone=True)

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
    shape: Shape,
    pole: str = "",
    argument: str = "{0}",
    exact: Callable[..., Number | None] = scalars.irrational,
) -> Operator:
    """The row for a function that Arb and numexpr both know."""
    long_name = name.replace("a", "arc", name[0] == "a")
    call = f"{long_name}({argument})"
    return Operator(
        exact,
        f"where({pole},{_NAN},{call})" if pole else call,
        getattr(opcodes, name.upper()),
        is_partial=shape.domain != Shape().domain,
        on_balls=balls.BallFunction(name, *shape.domain, has_poles=bool(pole)),
        shape=shape,
        spellings=(name, long_name),
    )


def _special(
    name: str,
    exact: Callable[..., Number | None],
    on_balls: Callable[..., balls.Ball],
    is_whole: bool = False,
    arity: int = 1,
) -> Operator:
    """The row for a function that numexpr lacks, and that is undefined somewhere."""
    code, denominator = getattr(opcodes, name.upper()), (lambda *_: 1) if is_whole else _unknown
    return Operator(
        exact, None, code, denominator, True, on_balls=on_balls, spellings=(name,), arity=arity
    )


def _global(exact: Callable[..., int]) -> Operator:
    """The row for a global constraint.

    Its result is 1 if it holds, and its value is a common denominator of its arguments.
    """
    return Operator(exact, None, next(_GLOBAL_CODES), _whole, arity=0)


def _selecting(text: str | None, code: int, selects: Callable[[Number], int]) -> Operator:
    """An operator whose result is one of its arguments; the others may be undefined."""
    return Operator(lambda *args: args[selects(args[0])], text, code, math.lcm, selects=selects)


OPERATORS: dict[str, Operator] = {
    "add": Operator(
        scalars.add, "({0}+{1})", opcodes.SUM, math.lcm, False, np.add, on_balls=balls.add
    ),
    "negate": Operator(operator.neg, "(-{0})", opcodes.SUM, math.lcm, on_balls=operator.neg),
    "multiply": Operator(
        scalars.multiply,
        "({0}*{1})",
        opcodes.PRODUCT,
        scalars.common_scale,
        reduction=np.multiply,
        on_balls=balls.multiply,
    ),
    "polynomial": Operator(tables.polynomial, None, opcodes.SUM, tables.polynomial_denominator),
    "divide": Operator(
        scalars.divide,
        f"where({{1}}==0,{_NAN},{{0}}/{{1}})",
        opcodes.DIVIDE,
        is_partial=True,
        on_balls=balls.divide,
    ),
    "modulo": Operator(
        scalars.modulo,
        f"({{0}}-{{1}}*{_FLOOR.format('({0}/{1})')})",
        opcodes.MODULO,
        math.lcm,
        True,
    ),
    "whole_power": Operator(
        scalars.power,
        _repeated_product,
        opcodes.WHOLE_POWER,
        lambda base, exponent: base**exponent if base == 1 or exponent <= 64 else 0,
        on_balls=balls.power,
    ),
    "power": Operator(
        scalars.power,
        # pow() hides a NaN behind x^0 and 1^x, and calls 0^-1 infinite.
        f"({{0}}**{{1}}+where({{0}}==0,where({{1}}<0,{_NAN},0.0),0*({{0}}+{{1}})))",
        opcodes.POWER,
        is_partial=True,
        on_balls=balls.power,
    ),
    "abs": Operator(
        abs,
        "abs({0})",
        opcodes.ABS,
        math.lcm,
        on_balls=abs,
        shape=Shape(curvature=CONVEX),
        spellings=("abs",),
    ),
    "min": Operator(
        min, "minimum({0},{1})", opcodes.MIN, math.lcm, reduction=np.minimum, on_balls=balls.least
    ),
    "max": Operator(
        max,
        "maximum({0},{1})",
        opcodes.MAX,
        math.lcm,
        reduction=np.maximum,
        on_balls=balls.greatest,
    ),
    "floor": Operator(
        math.floor, _FLOOR, opcodes.FLOOR, _whole, on_balls=balls.BallFunction("floor")
    ),
    "ceil": Operator(
        math.ceil,
        f"ceil({{0}}-{_NUDGE})",
        opcodes.CEIL,
        _whole,
        on_balls=balls.BallFunction("ceil"),
    ),
    "round": Operator(
        round,
        f"round(where(abs({{0}}-floor({{0}})-0.5)<={_NUDGE},floor({{0}})+0.5,{{0}}))",
        opcodes.ROUND,
        _whole,
        on_balls=balls.nearest_whole,
    ),
    "sign": Operator(
        scalars.sign, "sign({0})", opcodes.SIGN, _whole, on_balls=balls.BallFunction("sgn")
    ),
    "look_up": Operator(
        tables.look_up,
        None,
        opcodes.LOOK_UP,
        lambda *args: args[-1].scale,
        True,
        on_balls=balls.look_up,
    ),
    # A Python function's result; see calls.py. No flat graph and no batch ever holds one.
    "call": Operator(scalars.irrational, None, is_partial=True),
    "undefined": Operator(lambda _: 1 // 0, _NAN, is_partial=True),
    # Truth is 1 or 0. Every comparison is an `at_most` or an `equal`, or the `not` of one. Each
    # takes the difference of the two sides, and the limit up to which that counts as 0.
    "at_most": Operator(
        lambda a, limit: int(a <= limit),
        f"where({{0}}<={{1}},1.0,where({{0}}>{{1}},0.0,{_NAN}))",
        opcodes.AT_MOST,
        _whole,
        on_balls=balls.at_most,
    ),
    "equal": Operator(
        lambda gap, limit: int(abs(gap) <= limit),
        f"where(abs({{0}})<={{1}},1.0,where(abs({{0}})>{{1}},0.0,{_NAN}))",
        opcodes.EQUAL,
        _whole,
        on_balls=balls.equal,
    ),
    "alldifferent": _global(scalars.all_different),
    # Each task's start, duration and need, and then the limit.
    "cumulative": _global(scalars.cumulative),
    "not": Operator(lambda a: 1 - a, "(1-{0})", opcodes.SUM, _whole),
    "and": _selecting("where({0}==1,{1},{0})", opcodes.MIN, lambda a: 1 if a else 0),
    "or": _selecting("where({0}==0,{1},{0})", opcodes.MAX, lambda a: 0 if a else 1),
    "if": _selecting(
        "where({0}==1,{1},where({0}==0,{2},{0}))", opcodes.IF_ELSE, lambda a: 1 if a else 2
    ),
    # Its first argument is a look-up, and so a place among the others if it has a value at all.
    "element": _selecting(None, opcodes.ELEMENT, lambda place: int(place) + 1),
    "sqrt": _function(
        "sqrt",
        Shape((0, math.inf), least_value=0, is_monotone=True, curvature=CONCAVE),
        argument=_TO_ZERO,
        exact=scalars.square_root,
    ),
    "exp": _function(
        "exp", Shape(least_value=0, is_monotone=True, curvature=CONVEX, inverse="log")
    ),
    "log": _function("log", _LOGARITHM._replace(inverse="exp"), pole="{0}==0"),
    "log2": _function("log2", _LOGARITHM, pole="{0}==0"),
    "log10": _function("log10", _LOGARITHM, pole="{0}==0"),
    "sin": _function("sin", Shape()),
    "cos": _function("cos", Shape()),
    "tan": _function("tan", Shape())._replace(is_partial=True),
    "sinh": _function("sinh", Shape(is_monotone=True, inverse="asinh")),
    "cosh": _function("cosh", Shape(curvature=CONVEX)),
    "tanh": _function("tanh", _MONOTONE),
    "asin": _function("asin", _MONOTONE_TO_ONE, argument=_TO_ONE),
    "acos": _function("acos", _MONOTONE_TO_ONE, argument=_TO_ONE),
    "atan": _function("atan", _MONOTONE),
    "asinh": _function("asinh", Shape(is_monotone=True, inverse="sinh")),
    "acosh": _function("acosh", Shape((1, math.inf), is_monotone=True), argument=_TO_ONE),
    "atanh": _function("atanh", _MONOTONE_TO_ONE, pole="abs({0})==1"),
    "erf": _function("erf", _MONOTONE)._replace(numexpr=None),
    "gamma": _special("gamma", scalars.gamma, balls.BallFunction("gamma")),
    "lgamma": _special("lgamma", scalars.log_gamma, balls.log_gamma),
    "factorial": _special("factorial", scalars.factorial, balls.factorial, is_whole=True),
    "comb": _special("comb", scalars.comb, balls.comb, is_whole=True, arity=2),
    # Adding 0.0 turns -0.0 into 0.0: exact numbers have one zero, and the angle depends on it.
    "atan2": Operator(
        scalars.irrational,
        "arctan2({0}+0.0,{1}+0.0)",
        opcodes.ATAN2,
        on_balls=balls.atan2,
        spellings=("atan2", "arctan2"),
        arity=2,
    ),
}
COMPARISONS = ("at_most", "equal")
CUMULATIVE = OPERATORS["cumulative"].code
ALL_DIFFERENT = OPERATORS["alldifferent"].code


def shapes() -> list[Shape]:
    """What is known of each function's shape, by opcode."""
    known = {each.code: each.shape for each in OPERATORS.values()}
    return [known.get(code, Shape()) for code in range(opcodes.LIMIT)]
