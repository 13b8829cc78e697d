"""Frees a related part of the best point, and lets the tree search solve it.

Variables under an `or` are never fixed. Outside the part, each `or` keeps its side instead: a
schedule keeps its order, and its times may move.
"""

from collections.abc import Generator, Iterator

import numpy as np

from afm_cli.arrays import Bools, Floats, Ints
from afm_cli.search import effort
from afm_cli.search.space import Space
from afm_cli.search.tree.planting import new_tree
from afm_cli.search.tree.tree import EXHAUSTED, LEAF, Tree

_FAILURES = 100  # before a part is given up; it grows while none helps
_PACE = 1.06
_WAYS = 3


def parts(space: Space) -> Iterator[None]:
    run, tree, rng = space.run, new_tree(space), space.rng
    under = [_variables_under(space, row) for row in space.eithers.tolist()]
    either_of = np.arange(len(under)).repeat(list(map(len, under)))
    timed = np.concatenate([np.empty(0, dtype=int), *under])
    shares, idle, known, here = np.full(_WAYS, min(0.3, 30 / space.n)), 0, None, space.least
    while True:
        if not run.ranking.solutions:
            run.work += effort.FIRST_SLICE + run.work / 50
            yield
            continue
        if known is not run.ranking.solutions[0]:
            known, idle = run.ranking.solutions[0], 0
            here = space.measure(space.values(np.array(known.point))).copy()
        way, idle = int(rng.integers(_WAYS)), idle + 1
        is_free = _choose(space, way, here, max(2, round(shares[way] * space.n)))
        is_kept = np.bincount(either_of, is_free[timed], len(under)) == 0
        is_free[timed] = True
        np.asarray(tree.guide)[:] = here
        outer = tree.domains.mark()
        tree.limit, tree.trusts_room = space.limit(), rng.random() < 0.5
        tree.keep(np.flatnonzero(~is_free), space.eithers[is_kept])
        is_solved = yield from _solve(space, tree, tree.failures + _FAILURES + idle)
        tree.restart()
        tree.domains.undo(outer)
        shares[way] = min(max(shares[way] * _PACE ** (1 if is_solved else -1), 1 / space.n), 1)
        run.work += 60 + space.graph.nodes / 100
        yield


def _solve(space: Space, tree: Tree, last_failure: int) -> Generator[None, None, bool]:
    run = space.run
    while tree.failures < last_failure:
        outcome = space.advance(tree, effort.SLICE, 100)
        if outcome == EXHAUSTED:
            return True
        if outcome == LEAF:
            run.submit(space.point(space.leaf(tree)))
            tree.limit, last_failure = space.limit(), last_failure - 10
        run.tick()
        yield
    return False


def _choose(space: Space, way: int, here: Floats, count: int) -> Bools:
    """At random, among those with like values, or in a few whole rows."""
    rng, n = space.rng, space.n
    distance = rng.random(n)
    if way == 1:
        distance += np.abs(here[:n] - here[rng.integers(n)]) * (
            space.most[:n] - space.least[:n] > 1
        )
    elif way == 2:
        distance = 1e-6 * distance + _by_whole_nodes(space)
    is_free = np.zeros(n, dtype=bool)
    is_free[distance.argsort()[:count]] = True
    return is_free


def _by_whole_nodes(space: Space) -> Floats:
    """The variables of a node are equally far, and small nodes tend to be near."""
    graph, distance = space.graph, np.full(space.graph.nodes, 1e9)
    sizes = np.diff(graph.first)
    np.minimum.at(distance, graph.arg, (space.rng.random(graph.nodes) * sizes).repeat(sizes))
    space.run.work += len(graph.arg) / 100
    return distance[: space.n]


def _variables_under(space: Space, root: int) -> Ints:
    graph, seen, pending = space.graph, {root}, [root]
    while pending and len(seen) < 1000:
        terms = slice(graph.first[node := pending.pop()], graph.first[node + 1])
        fresh = set(graph.arg[terms][:1000].tolist()) - seen
        seen |= fresh
        pending += [each for each in fresh if each >= space.n]
    return np.array(sorted(node for node in seen if node < space.n), dtype=int)
