"""Names for the array types. Points are always columns: shape (variables, points)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.signedinteger[Any]]
Bools = NDArray[np.bool_]
Objects = NDArray[Any]
Points = NDArray[Any]  # grid indices, and the value itself for a real variable


def starts(rising: Ints, count: int) -> Ints:
    """Where each number below `count` first stands, and the end."""
    return rising.searchsorted(np.arange(count + 1))


def distinct(numbers: Ints) -> Ints:
    """np.unique, which takes 10 ms to import its masked arrays."""
    numbers = np.sort(numbers)
    return numbers[np.diff(numbers, prepend=-1) > 0]


def spans(first: Ints, counts: Ints) -> Ints:
    """The ranges from each `first` with its count, one after another."""
    return np.arange(counts.sum()) + (first - counts.cumsum() + counts).repeat(counts)


def totals(groups: Ints, weights: Floats, count: int) -> Floats:
    """The sum of the weights in each of so many groups."""
    return np.bincount(groups, weights, count).astype(float, copy=False)
