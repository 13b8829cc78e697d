"""Which nodes are small enough for propagators to skip the care that rounding needs."""

from typing import NamedTuple

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.operators import opcodes
from afm_cli.support.arrays import Floats, Ints
from afm_cli.support.tolerances import LARGEST_EXACT

_SMALL = 1e7


class Sizes(NamedTuple):
    is_small: Ints  # whole, from 0, and so far below 2^53 that products are exact
    is_exact: Ints  # whole, and if it is a sum, one that stays below 2^53
    is_unit: Ints  # an exact sum with weights of 1 and -1, which one pass brings to a fixpoint

    @classmethod
    def unknown(cls, graph: Graph) -> "Sizes":
        return cls(*np.zeros((3, graph.nodes), int))

    @classmethod
    def within(cls, graph: Graph, lower: Floats, upper: Floats) -> "Sizes":
        """The sizes that hold for as long as no domain is wider than this box."""
        is_plain = (graph.is_whole == 1) & (graph.is_optional == 0)
        is_small = is_plain & (lower >= 0) & (upper < _SMALL)
        x, y, is_pair = graph.arg, graph.partner, graph.partner >= 0
        of_pairs = np.where(is_small[x] & is_small[y], upper[x] * upper[y], np.inf)
        factors = np.where(is_pair, of_pairs, np.maximum(-lower, upper)[x]).clip(1)
        is_sum = graph.op == opcodes.SUM
        terms = np.where(is_sum[graph.owner], np.abs(graph.weight) * factors, 0)
        totals = np.abs(graph.constant) + np.bincount(graph.owner, terms, graph.nodes)
        is_exact = is_plain & (totals < LARGEST_EXACT)
        is_unit = is_exact & is_sum
        is_unit[graph.owner[is_pair | (np.abs(graph.weight) != 1)]] = False
        return cls(is_small.astype(int), is_exact.astype(int), is_unit.astype(int))
