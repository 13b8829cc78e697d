"""Exact numbers in bulk: the table of a look-up, and the weights of a polynomial."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from afm_cli.operators.numbers import (
    FULL_LENGTH,
    LARGEST_DENOMINATOR,
    Number,
    denominator_of,
    has_full_length,
    ratio,
    to_float,
)
from afm_cli.support import limits
from afm_cli.support.arrays import Floats, Ints, Objects


def objects(items: Iterable[Any]) -> Objects:
    """Python's own integers never overflow."""
    return np.fromiter(items, dtype=object)


class Table:
    """An array of exact numbers, of any rank: `entries` / `scale`.

    The entries are whole unless the scale is 0.
    """

    def __init__(self, entries: Objects, scale: int) -> None:
        self.entries = entries
        self.scale = scale

    @classmethod
    def of(cls, numbers: Iterable[Number]) -> "Table":
        entries, scale = objects(numbers), 1
        if set(map(type, entries)) <= {int, bool}:
            return cls(entries, 1)
        for denominator in set(map(denominator_of, entries)):
            if not 0 < (scale := math.lcm(scale, denominator)) <= LARGEST_DENOMINATOR:
                return cls(entries, 0)
        return cls(objects(e.numerator * (scale // e.denominator) for e in entries), scale)

    def __len__(self) -> int:
        return len(self.entries)

    def __getitem__(self, index: int | tuple[int, ...]) -> Number:
        return ratio(self.entries[index], self.scale or 1)

    @cached_property
    def floats(self) -> Floats:
        if self.scale and self.largest < 2**53 and self.scale < 2**53:
            return self.entries.astype(float) / self.scale
        nearest = [to_float(ratio(entry, self.scale or 1)) for entry in self.entries.flat]
        return np.array(nearest).reshape(self.entries.shape)

    @cached_property
    def ends(self) -> tuple[Number, Number]:
        """The least and the greatest entry."""
        return ratio(+self.entries.min(), self.scale or 1), ratio(
            +self.entries.max(), self.scale or 1
        )

    @cached_property
    def sizes(self) -> tuple[float, float]:
        """The least and the greatest size of an entry that is not 0."""
        sizes = np.abs(self.floats[self.floats != 0])
        return (float(sizes.min()), float(sizes.max())) if len(sizes) else (0.0, 0.0)

    @cached_property
    def has_full_length(self) -> bool:
        """Whether some entry looks like a double that a program has printed."""
        if self.scale == 1 or (self.scale and self.largest < 10 ** (FULL_LENGTH - 1)):
            return False
        entries = (ratio(entry, self.scale or 1) for entry in self.entries.flat)
        return any(not isinstance(each, float) and has_full_length(each) for each in entries)

    @cached_property
    def holds_its_places(self) -> bool:
        """Whether it is the list 0, 1, 2, ..., so that a look-up only checks its index."""
        is_whole_list = self.scale == 1 and self.entries.ndim == 1
        return is_whole_list and np.array_equal(self.entries, range(len(self)))

    @cached_property
    def largest(self) -> Number:
        return max(self.entries.max(initial=0), -self.entries.min(initial=0))


def look_up(*args: Any) -> Number:
    *indices, table = args
    if any(i != int(i) or not 0 <= i < end for i, end in zip(indices, table.entries.shape)):
        raise ValueError("no such entry")
    return table[tuple(map(int, indices))]


class Products(NamedTuple):
    """The sum over k of weights[k] times the arguments factors[:, k]. Argument 0 is always 1."""

    weights: Table
    factors: Ints


def polynomial(*args: Any) -> Number | None:
    *values, (weights, factors) = args
    numbers, degree = Table.of(values), len(factors)
    if not numbers.scale or int(numbers.largest).bit_length() * degree > limits.EXACT_BITS:
        return None
    live = (numbers.entries != 0)[factors].all(axis=0)
    products, entries = weights.entries[live], numbers.entries
    if weights.largest * numbers.largest**degree * len(products) < 2**62:
        products, entries = (
            products.astype(np.int64),
            entries.astype(np.int64) if len(products) else entries,
        )
    for row in factors[:, live]:
        products = products * entries[row]
    return ratio(int(products.sum()), weights.scale * numbers.scale**degree)


def polynomial_denominator(*args: Any) -> int:
    *scales, (weights, factors) = args
    return weights.scale * math.lcm(*set(scales)) ** len(factors)
