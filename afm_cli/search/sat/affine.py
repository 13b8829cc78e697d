"""Values in a model for CP-SAT: whole sums of its variables, over a whole scale."""

import math
from collections.abc import Hashable, Iterable
from typing import NamedTuple

from afm_cli.operators.numbers import Exact


class Affine(NamedTuple):
    """(offset + the sum of weight·variable) / scale. The part above the line is its numerator."""

    weights: dict[int, int]
    offset: int = 0
    scale: int = 1

    @classmethod
    def of_number(cls, number: Exact) -> "Affine":
        return cls({}, +number.numerator, number.denominator)

    @classmethod
    def of_literal(cls, literal: int) -> "Affine":
        return cls({literal: 1}) if literal >= 0 else cls({~literal: -1}, 1)

    @property
    def key(self) -> Hashable:
        return tuple(self.weights.items()), self.offset, self.scale

    def times(self, factor: Exact) -> "Affine":
        return weighted_sum([(self, factor)])

    def minus(self, other: "Affine") -> "Affine":
        return weighted_sum([(self, 1), (other, -1)])

    def numerator(self, scale: int = 0) -> "Affine":
        """This sum times its own scale, or times a multiple of that."""
        factor = scale // self.scale or 1
        if factor == 1:
            return Affine(self.weights, self.offset)
        return Affine({v: factor * w for v, w in self.weights.items()}, factor * self.offset)


def weighted_sum(terms: Iterable[tuple[Affine, Exact]], offset: Exact = 0) -> Affine:
    terms = list(terms)
    scale = math.lcm(offset.denominator, *{a.scale * w.denominator for a, w in terms})
    weights: dict[int, int] = {}
    total = offset.numerator * (scale // offset.denominator)
    for affine, weight in terms:
        factor = weight.numerator * (scale // (affine.scale * weight.denominator))
        total += factor * affine.offset
        for variable, own in affine.weights.items():
            weights[variable] = weights.get(variable, 0) + factor * own
    common = math.gcd(scale, total, *weights.values()) if scale > 1 else 1
    weights = {variable: weight // common for variable, weight in weights.items() if weight}
    return Affine(weights, total // common, scale // common)


def on_one_scale(values: Iterable[Affine]) -> tuple[list[Affine], int]:
    """The sums' numerators over the least scale that they share, and that scale."""
    values = list(values)
    scale = math.lcm(*{each.scale for each in values})
    return [each.numerator(scale) for each in values], scale
