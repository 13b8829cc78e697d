"""Exact sums of nodes and of products of two variables, in which like terms are collected."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from afm_cli.operators.numbers import Exact, ratio

# A term's key is 0 for the constant, node + 1 for a node, and two such in one for a product.
SHIFT = 32
MASK = (1 << SHIFT) - 1


class Form(NamedTuple):
    weights: dict[int, int]  # by key; never changed once the form is made
    scale: int = 1  # divides them all

    @classmethod
    def of_number(cls, number: Exact) -> "Form":
        return cls({0: number.numerator}, number.denominator)

    @classmethod
    def of_node(cls, node: int) -> "Form":
        return cls({node + 1: 1})

    @property
    def terms(self) -> int:
        return len(self.weights) - (0 in self.weights)

    @property
    def offset(self) -> Exact:
        return ratio(self.weights.get(0, 0), self.scale)

    def times(self, numerator: int, denominator: int = 1) -> "Form":
        if numerator == 1:
            return Form(self.weights, self.scale * denominator)
        return Form(
            {key: w * numerator for key, w in self.weights.items()}, self.scale * denominator
        )

    def over(self, divisor: Exact) -> "Form":
        """Divided by a positive number."""
        return self.times(divisor.denominator, divisor.numerator) if divisor != 1 else self

    def plus(self, number: Exact) -> "Form":
        return added([self, Form.of_number(number)])


def added(forms: Iterable[Form]) -> Form:
    longest, *others = sorted(forms, key=lambda form: -len(form.weights))
    scale = math.lcm(longest.scale, *{form.scale for form in others})
    total = dict(longest.times(scale // longest.scale).weights)
    for weights, own in others:
        factor = scale // own
        for key, weight in weights.items():
            total[key] = total.get(key, 0) + weight * factor
    return Form(total, scale)


def pair(a: int, b: int) -> int:
    return a << SHIFT | b if a < b else b << SHIFT | a
