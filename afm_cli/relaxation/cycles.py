"""Cuts for products of binary variables: round any cycle, an even number of neighbours differ.

x and y differ by d = x + y - 2xy. So for an odd set of a cycle's edges, the sum of 1 - d over those
and d over the others is at least 1. The most broken such sum is a shortest path in a graph with two
copies of each variable, in which an edge of the odd set leads to the other copy.
"""

from collections import Counter
from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from afm_cli.support.arrays import Floats, Ints

_WORTH_CUTTING = 0.98
_MOST_SOURCES = 300


def broken_cycles(x: Ints, y: Ints, z: Ints, point: Floats) -> Iterator[tuple[dict[int, int], int]]:
    """Weights by column, and what their sum is at least. Each z is its x times its y."""
    n = int(max(x.max(), y.max())) + 1
    differ = (point[x] + point[y] - 2 * point[z]).clip(0, 1)
    ends = np.concatenate([x, x + n, x, x + n]), np.concatenate([y, y + n, y + n, y])
    lengths = np.concatenate([differ, differ, 1 - differ, 1 - differ]) + 1e-4
    edges = csr_array(
        (lengths, (ends[0].astype(np.int32), ends[1].astype(np.int32))), (2 * n, 2 * n)
    )
    sources = np.abs(point[:n] - 0.5).argsort(kind="stable")[:_MOST_SOURCES]
    distance, before = dijkstra(edges, False, sources, True, limit=_WORTH_CUTTING)
    product = dict(zip(zip(x.tolist(), y.tolist()), z.tolist()))
    seen = set()
    for row in np.flatnonzero(distance[np.arange(len(sources)), sources + n] < 1):
        weights, side, at = Counter[int](), 1, int(sources[row] + n)
        while (previous := int(before[row, at])) >= 0:
            (a, b), sign = sorted((at % n, previous % n)), 1 if (at < n) == (previous < n) else -1
            weights.update({a: sign, b: sign, product[a, b]: -2 * sign})
            side, at = side - (sign < 0), previous
        if (key := frozenset(weights.items())) not in seen:
            seen.add(key)
            yield {column: weight for column, weight in weights.items() if weight}, side
