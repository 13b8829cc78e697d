"""Frees a related part of the point. Its size adapts to what the solver can finish.

Variables under a disjunction are never fixed. Outside the part, each disjunction keeps its side
instead: a schedule keeps its order, and its times may move.
"""

from collections.abc import Callable

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.search.core.run import Scored
from afm_cli.search.core.space import Space
from afm_cli.search.lns.loop import Attempt, Neighbourhood, Restriction
from afm_cli.search.lns.parameters import PartParameters
from afm_cli.search.tree.tree import Fixings
from afm_cli.support.arrays import Floats, Ints
from afm_cli.support.work import Work

# Gives each variable a distance, from the values of the nodes. The nearest are freed.
Relatedness = Callable[[Space, Floats], Floats]

_FEWEST = 2  # variables
_FAR, _TIE_BREAK = 1e9, 1e-6
_ROW_WORK = Work(0, 1 / 100)


def at_random(space: Space, values: Floats) -> Floats:
    return space.rng.random(space.n)


def by_value(space: Space, values: Floats) -> Floats:
    """Relates the variables whose values are near one's, as tasks that start at about the same
    time.
    """
    n, is_wide = space.n, (space.upper - space.lower)[: space.n] > 1
    return space.rng.random(n) + np.abs(values[:n] - values[space.rng.integers(n)]) * is_wide


def by_row(space: Space, values: Floats) -> Floats:
    """The variables of a node are equally far, and small nodes tend to be near."""
    graph, distance = space.graph, np.full(space.graph.nodes, _FAR)
    of_nodes = space.rng.random(graph.nodes) * graph.term_counts
    np.minimum.at(distance, graph.arg, of_nodes[graph.owner])
    space.budget.work += _ROW_WORK(len(graph.arg))
    return distance[: space.n] + _TIE_BREAK * space.rng.random(space.n)


class DisjunctionScopes:
    """The variables under each disjunction."""

    def __init__(self, space: Space, most_nodes: int) -> None:
        graph, rows = space.graph, space.structure.disjunctions.nodes
        under = [_variables_under(graph, row, most_nodes) for row in rows.tolist()]
        self.variable = np.concatenate([np.empty(0, dtype=int), *under])
        self.of_variable = np.arange(len(rows)).repeat(list(map(len, under)))


class Part(Neighbourhood):
    def __init__(
        self,
        space: Space,
        relatedness: Relatedness,
        scopes: DisjunctionScopes,
        parameters: PartParameters,
    ) -> None:
        self._space, self._relatedness = space, relatedness
        self._scopes, self._pace = scopes, parameters.pace
        self._size = min(parameters.first_share * space.n, parameters.first_size)
        self._centre: Scored | None = None

    def around(self, centre: Scored) -> Restriction:
        space, scopes, disjunctions = self._space, self._scopes, self._space.structure.disjunctions
        if centre is not self._centre:
            self._centre = centre
            self._values = space.scorer.measure(space.flat.values(centre.point)).copy()
            self._sides = disjunctions.sides_taken(self._values)
        is_free = np.zeros(space.n, dtype=bool)
        nearest = self._relatedness(space, self._values).argsort()
        is_free[nearest[: max(_FEWEST, round(self._size))]] = True
        freed = np.bincount(scopes.of_variable, is_free[scopes.variable], len(disjunctions))
        is_free[scopes.variable] = True
        is_free |= space.graph.is_real
        fixed, sides = np.flatnonzero(~is_free), self._sides[freed == 0]
        lower = np.append(self._values[fixed], np.full(len(sides), -np.inf))
        upper = np.append(self._values[fixed], np.zeros(len(sides)))
        return Restriction(Fixings(np.append(fixed, sides), lower, upper), self._values)

    def learn(self, attempt: Attempt) -> None:
        size = self._size * self._pace if attempt.is_exhausted else self._size / self._pace
        self._size = min(max(size, 1), self._space.n)


def _variables_under(graph: Graph, root: int, most_nodes: int) -> Ints:
    seen, pending = {root}, [root]
    while pending and len(seen) < most_nodes:
        fresh = set(graph.args(pending.pop())[:most_nodes].tolist()) - seen
        seen |= fresh
        pending += [each for each in fresh if each >= graph.variables]
    return np.array(sorted(node for node in seen if node < graph.variables), dtype=int)
