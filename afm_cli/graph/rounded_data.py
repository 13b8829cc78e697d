"""Comparisons forgive the rounding of data that a program has written, as in 0.30000000000000004.

Such a number is known by its length. Any shorter one is meant as it stands.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

import numpy as np

from afm_cli.graph.nodes import Node
from afm_cli.operators.numbers import Exact, has_full_length, ratio, to_float
from afm_cli.operators.tables import Table

# A comparison gives way by the lesser of these. The first covers the rounding of a long sum, and
# the second keeps a small term from being lost beside a large one.
SHARE_OF_THE_LARGEST, _SHARE_OF_THE_SMALLEST = 1e-12, 1e-9
_MOST_NODES = 200  # that are looked at, or each comparison would read the whole of a recurrence


def allowance_for_data(gap: Node) -> Exact:
    """How far from 0 the difference of two sides may be, and still count as 0."""
    sizes, is_rounded = _terms_of(gap)
    if not is_rounded or not sizes:
        return 0
    allowance = min(SHARE_OF_THE_LARGEST * max(sizes), _SHARE_OF_THE_SMALLEST * min(sizes))
    return Fraction(f"{allowance:.0e}")


def allowance_between(a: Node, b: Node) -> Exact:
    """The same for two constants, whose difference no longer shows their length."""
    if not any(side.denominator > 1 and has_full_length(side.value) for side in (a, b)):
        return 0
    size = min(abs(to_float(side.value)) for side in (a, b))
    return Fraction(f"{SHARE_OF_THE_LARGEST * size:.0e}") if math.isfinite(size) else 0


def has_rounded_data(gap: Node) -> bool:
    return _terms_of(gap)[1]


def _terms_of(gap: Node) -> tuple[list[float], bool]:
    """The sizes of the terms, each at its first step from 0, and whether any number is rounded."""
    sizes: list[float] = []
    is_rounded = False
    for node, factor in islice(_parts(gap), _MOST_NODES) if gap.denominator != 1 else ():
        if node.op == "constant":
            is_rounded |= node.denominator > 1 and has_full_length(node.value)
            sizes.append(factor * abs(to_float(node.value)))
        elif table := _table_in(node):
            is_rounded |= table.has_full_length
            sizes += (factor * size for size in table.sizes)
        elif node.op == "variable" and node.denominator:
            sizes.append(factor * to_float(ratio(1, node.denominator)))
    return [size for size in sizes if 0 < size < np.inf], is_rounded


def _table_in(node: Node) -> Table | None:
    if node.op == "polynomial":
        return node.value.weights
    return node.value if node.op == "look_up" else None


def _parts(gap: Node) -> Iterator[tuple[Node, float]]:
    """Each node and its factor in the gap, the nearest first. A factor of 0 is not known."""
    found = [(gap, 1.0)]
    for node, factor in found:
        yield node, factor
        args = node.args[:_MOST_NODES]
        if node.op == "multiply" and args[0].op == "constant":
            weight = factor * abs(to_float(args[0].value))
            found.append((args[0], factor * all(arg.denominator == 1 for arg in args[1:])))
            found += ((arg, weight * (len(args) == 2)) for arg in args[1:])
        elif node.op in ("add", "negate", "abs", "min", "max"):
            found += ((arg, factor) for arg in args)
        elif node.op in ("if", "element"):
            found += ((arg, factor) for arg in args[1:])
        elif node.denominator != 1:
            found += ((arg, 0.0) for arg in args)
