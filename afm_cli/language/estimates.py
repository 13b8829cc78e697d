"""Rounds a column of irrational constants, such as distances, from intervals of doubles.

Exact arithmetic takes some tens of microseconds for each. Here only the close calls need it.
"""

import math
from collections.abc import Callable
from functools import reduce
from typing import NamedTuple, Protocol

import numpy as np

from afm_cli.graph.nodes import Node
from afm_cli.graph.terms import Terms
from afm_cli.language.parser import Syntax
from afm_cli.language.values import OneByOne, Scalar
from afm_cli.operators.numbers import enclosing
from afm_cli.support.arrays import Bools, Floats

ROUNDINGS = {"round": np.rint, "floor": np.floor, "ceil": np.ceil}
_ERROR, _TINY = 1e-14, 1e-300  # of one step: many times what any library's functions lose
_LARGEST = 2.0**40
_RISING = {"sqrt": np.sqrt, "exp": np.exp, "log": np.log, "asin": np.arcsin, "atan": np.arctan}
_RISING |= {"radians": np.radians, "degrees": np.degrees}
_WAVES = {"sin": np.sin, "cos": np.cos}  # no steeper than 1


class EstimateContext(Protocol):
    def number(self, syntax: Syntax) -> Scalar: ...
    def is_built_in(self, name: str) -> bool: ...


class _Span(NamedTuple):
    """The doubles on either side of each value. NaN leaves an entry in doubt."""

    low: Floats
    high: Floats

    @classmethod
    def around(cls, low: Floats, high: Floats) -> "_Span":
        return cls(low - (_ERROR * np.abs(low) + _TINY), high + (_ERROR * np.abs(high) + _TINY))

    def negated(self) -> "_Span":
        return _Span(-self.high, -self.low)

    def plus(self, other: "_Span") -> "_Span":
        return _Span.around(self.low + other.low, self.high + other.high)

    def times(self, other: "_Span") -> "_Span":
        corners = [a * b for a in self for b in other]
        return _Span.around(reduce(np.minimum, corners), reduce(np.maximum, corners))

    def inverse(self) -> "_Span":
        is_clear = np.where(self.low * self.high > 0, 1, np.nan)
        return _Span.around(is_clear / self.high, is_clear / self.low)

    def size(self) -> "_Span":
        return _Span(np.maximum(self.low, -self.high).clip(0), np.maximum(-self.low, self.high))

    def through(self, rising: Callable[[Floats], Floats]) -> "_Span":
        return _Span.around(rising(self.low), rising(self.high))


@np.errstate(all="ignore")
def rounded(context: EstimateContext, call: Syntax, turns: int) -> tuple[Floats, Bools]:
    """Each turn's value of round, floor or ceil, and whether it is sure. Raises OneByOne."""
    low, high = map(ROUNDINGS[call.value], _span(context, call.parts[0]))
    is_sure = (low == high) & (np.abs(low) < _LARGEST)
    return np.broadcast_to(np.where(is_sure, low, 0), turns), np.broadcast_to(is_sure, turns)


def _span(context: EstimateContext, syntax: Syntax) -> _Span:
    kind, value, parts = syntax.kind, syntax.value, syntax.parts
    if kind == "-":
        return _span(context, parts[0]).negated()
    if kind == "sum" or (kind == "product" and set(value) <= {"*", "/"}):
        total = _span(context, parts[0])
        for sign, part in zip(value, parts[1:]):
            span = _span(context, part)
            span = span.negated() if sign == "-" else span.inverse() if sign == "/" else span
            total = total.plus(span) if kind == "sum" else total.times(span)
        return total
    if kind == "power" and parts[1].kind == "number" and parts[1].value.value in (2, 0.5):
        base = _span(context, parts[0])
        return (
            base.size().through(np.square) if parts[1].value.value == 2 else base.through(np.sqrt)
        )
    if kind == "call" and context.is_built_in(value) and (found := _called(context, value, parts)):
        return found
    return _of_constants(context.number(syntax))


def _called(context: EstimateContext, name: str, parts: tuple[Syntax, ...]) -> _Span | None:
    if name == "hypot" and len(parts) == 2:
        (a, b), (c, d) = (_span(context, part).size() for part in parts)
        return _Span.around(np.hypot(a, c), np.hypot(b, d))
    if name not in (*_RISING, *_WAVES, "acos") or len(parts) != 1:
        return None
    span = _span(context, parts[0])
    if name in _RISING:
        return span.through(_RISING[name])
    if name == "acos":
        return _Span.around(np.arccos(span.high), np.arccos(span.low))
    middle, reach = _WAVES[name](span.low), span.high - span.low + _ERROR
    return _Span(middle - reach, middle + reach)


def _of_constants(value: Scalar) -> _Span:
    if isinstance(value, Node) and value.op == "constant" and math.isfinite(value.value):
        return _Span.around(*map(np.array, enclosing(value.value)))
    if not isinstance(value, Terms) or value.factors:
        raise OneByOne
    try:
        nearest = value.weights.astype(float) / value.scale
    except OverflowError:
        raise OneByOne from None
    return _Span.around(nearest, nearest)
