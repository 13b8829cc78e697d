"""Operators on whole columns. Each gives None where it has no shortcut, and `each` takes over."""

import math
import operator
from collections.abc import Sequence
from functools import reduce

import numpy as np

from afm_cli.graph.rounded_data import SHARE_OF_THE_LARGEST
from afm_cli.graph.terms import Terms
from afm_cli.language.values import Expanded, OneByOne, Scalar
from afm_cli.operators.numbers import Number
from afm_cli.support.arrays import Ints, Objects

_HIGHEST_DEGREE = 4
_LARGEST = 10**100
_HOLDS = {
    "<=": lambda gap, room: gap <= room,
    ">=": lambda gap, room: gap >= -room,
    "<": lambda gap, room: gap < -room,
    ">": lambda gap, room: gap > room,
    "==": lambda gap, room: abs(gap) <= room,
    "!=": lambda gap, room: abs(gap) > room,
}


def _terms(value: Scalar) -> Terms:
    return value if isinstance(value, Terms) else Terms.of([value])


def _numbers(values: Sequence[Scalar]) -> list[Terms] | None:
    """The values as integers over one scale. None unless all are exact numbers."""
    terms = list(map(_terms, values))
    if any(each.factors for each in terms):
        return None
    scale = math.lcm(*(each.scale for each in terms))
    return [t if t.scale == scale else Terms(t.weights * (scale // t.scale), scale) for t in terms]


def _checked(terms: Terms) -> Terms | None:
    largest = max(terms.weights.max(), -terms.weights.min(), terms.scale)
    return terms if largest < _LARGEST and len(terms.factors) <= _HIGHEST_DEGREE else None


def whole_numbers(value: Expanded) -> Ints:
    if isinstance(value, Scalar) and (numbers := _numbers([value])):
        table = numbers[0].table()
        if table.scale == 1 and table.largest < 2**60:
            return table.entries.astype(int)
    raise OneByOne


def add(*values: Scalar) -> Terms | None:
    numbers = _numbers(values)
    if numbers is None:
        return None
    return _checked(Terms(reduce(operator.add, (t.weights for t in numbers)), numbers[0].scale))


def multiply(*values: Scalar) -> Terms | None:
    return _checked(reduce(operator.mul, map(_terms, values)))


def divide(sign: str, a: Scalar, b: Scalar) -> Terms | None:
    numbers = _numbers([a, b])
    if sign == "/" or numbers is None or not numbers[1].weights.all():
        return None
    top, bottom = (each.weights for each in numbers)
    return _checked(Terms(top % bottom, numbers[0].scale) if sign == "%" else Terms(top // bottom))


def compare(relation: str, tolerance: Number | None, a: Scalar, b: Scalar) -> Terms | None:
    numbers = _numbers([a, b])
    if numbers is None or (tolerance or 0) >= 1:
        return None
    left, right = numbers
    gap, room = left.weights - right.weights, math.floor((tolerance or 0) * left.scale)
    if tolerance is None and left.scale > 1 and _may_be_rounding(gap, left.weights):
        return None
    return Terms(_HOLDS[relation](gap, room).astype(object))


def _may_be_rounding(gap: Objects, side: Objects) -> bool:
    """Whether some gap is so narrow for its side that the rounding of data may account for it."""
    is_narrow = abs(gap) * int(0.5 / SHARE_OF_THE_LARGEST) <= abs(side)
    return bool((is_narrow & (gap != 0)).any())


def connect(op: str, *values: Scalar) -> Terms | None:
    numbers = _numbers(values)
    if numbers is None:
        return None
    truths = (each.weights != 0 for each in numbers)
    return Terms(reduce(np.logical_and if op == "and" else np.logical_or, truths).astype(object))
