"""Covers the edges of a graph with cliques, greedily."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from afm_cli.support.interruption import checkpoint

Pair = tuple[int, int]


def covering_cliques(edges: Collection[Pair], spare: Iterable[Pair]) -> Iterator[list[int]]:
    """Cliques that together hold all the edges, and may also use the spare ones. Each is sorted."""
    uncovered, neighbours = _adjacency(edges), _adjacency([*edges, *spare])
    for first in sorted(uncovered):
        while uncovered[first]:
            checkpoint()
            clique, candidates = [first], set(neighbours[first])
            while candidates:
                clique.append(min(candidates & uncovered[first] or candidates))
                candidates &= neighbours[clique[-1]]
            for member in clique:
                uncovered[member].difference_update(clique)
            yield sorted(clique)


def _adjacency(edges: Iterable[Pair]) -> dict[int, set[int]]:
    neighbours: dict[int, set[int]] = defaultdict(set)
    for a, b in edges:
        neighbours[a].add(b)
        neighbours[b].add(a)
    return neighbours
