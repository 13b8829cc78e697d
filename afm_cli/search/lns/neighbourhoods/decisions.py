"""Frees all the reals, and some related decisions: discrete variables and switches."""

from collections.abc import Callable, Sequence

import numpy as np

from afm_cli.search.core.run import Scored
from afm_cli.search.core.space import Space
from afm_cli.search.lns.loop import Attempt, Neighbourhood, Restriction
from afm_cli.search.lns.neighbourhoods.changes import open_discrete_variables
from afm_cli.search.mip.parameters import MipParameters
from afm_cli.search.mip.stance import Stance
from afm_cli.search.tree.tree import Fixings
from afm_cli.support.arrays import Floats
from afm_cli.support.work import Work

# Gives each node a distance, from the values of the nodes. The nearest decisions are freed.
Distance = Callable[[Space, Floats], Floats]

_FEWEST = 3
_RAREST = 0.02
_HOPS = 8
_HOP_WORK = Work(20, 1 / 50)
_NOTICEABLE = 0.05
_TIE_BREAK = 1e-3


def at_random(space: Space, values: Floats) -> Floats:
    """Random distances, by which half of a part is what is on, however little that is."""
    is_on = values > space.lower
    discrete = open_discrete_variables(space)
    share = is_on[discrete if len(discrete) else slice(space.n)].mean().clip(_RAREST, 1 - _RAREST)
    return space.rng.random(len(values)) * np.where(is_on, share, 1 - share)


def through_rows(space: Space, values: Floats) -> Floats:
    """Distances along the graph from two random variables. A step through a long sum is long."""
    graph, rng = space.graph, space.rng
    distance = np.full(graph.nodes + 1, np.inf)
    distance[rng.integers(space.n, size=2)] = 0
    length = (rng.exponential(size=graph.nodes) * graph.term_counts)[graph.owner]
    for _ in range(_HOPS):
        for ends in graph.arg, np.where(graph.partner < 0, graph.arg, graph.partner):
            np.minimum.at(distance, graph.owner, distance[ends] + length)
            np.minimum.at(distance, ends, distance[graph.owner] + _TIE_BREAK * length)
    space.budget.work += _HOPS * _HOP_WORK(len(graph.arg))
    return np.nan_to_num(distance[:-1]) + _TIE_BREAK * rng.random(graph.nodes)


def by_kind(space: Space, values: Floats) -> Floats:
    """Distances that keep variables of one value together, such as the jobs of a machine."""
    kinds, kind = np.unique(values[: space.n], return_inverse=True)
    distance = space.rng.random(len(values))
    distance[: space.n] += space.rng.permutation(len(kinds))[kind]
    return distance


def along_arrays(space: Space, values: Floats) -> Floats:
    """Distances that free random lines of the arrays, or a window of them, such as a week."""
    rng, distance = space.rng, space.rng.random(len(values)) * _TIE_BREAK
    axis, is_window, centre = rng.integers(2), rng.integers(2), rng.random()
    lots = rng.random(space.n)
    for each in space.flat.declarations:
        if not each.positions:
            continue
        if each.shape:
            own = min(int(axis), len(each.shape) - 1)
            line = np.indices(each.shape)[own].ravel()
            window = np.abs((line + 0.5) / each.shape[own] - centre)
            distance[each.positions] += window if is_window else lots[line]
        else:
            distance[each.first] += abs(each.first / space.n - centre)
    return distance


def by_agreement(relaxed: Floats, space: Space, values: Floats) -> Floats:
    """Distances that first free what differs from the relaxation (RINS, of Danna and others)."""
    distance = through_rows(space, values).argsort().argsort() / len(values)
    sizes = np.where(space.graph.is_whole, 1, np.abs(values) + np.abs(relaxed) + _TIE_BREAK)
    differences = np.nan_to_num(np.abs(values - relaxed) / sizes)
    indicators = np.flatnonzero(space.links.indicators.variable >= 0)
    np.maximum.at(differences, space.links.indicators.variable[indicators], differences[indicators])
    return distance - (differences > _NOTICEABLE)


def distances_for(space: Space) -> list[Distance]:
    """The measures of relatedness that suit this model and need no relaxation."""
    distances: list[Distance] = [at_random, through_rows, along_arrays]
    if space.links.indicators.counts.any():
        distances.append(by_kind)
    return distances


class Decisions(Neighbourhood):
    """A part of the decisions, whose size adapts to what the solver can finish."""

    def __init__(
        self, space: Space, distances: Sequence[Distance], stance: Stance, parameters: MipParameters
    ) -> None:
        self._space, self._distances, self._stance = space, distances, stance
        self._parameters = parameters
        self._variables, self._switches = open_discrete_variables(space), space.structure.switches
        self._size = min(
            parameters.first_share * (len(self._variables) + len(self._switches)),
            parameters.first_size,
        )

    def around(self, centre: Scored) -> Restriction:
        space, switches = self._space, self._switches
        values = space.scorer.measure(space.flat.values(centre.point)).copy()
        held, lower, upper = switches.held(values)
        nodes = np.append(self._variables, held)
        lower, upper = (np.append(values[self._variables], end) for end in (lower, upper))
        distance = self._distances[int(space.rng.integers(len(self._distances)))](space, values)
        for terms in space.graph.terms_by_level if len(switches) else ():
            # The switches of one variable are freed together.
            owners = space.graph.owner[terms]
            distance[owners] = np.inf
            np.minimum.at(distance, owners, distance[space.graph.arg[terms]])
        self._size = min(max(self._size, _FEWEST), len(nodes))
        fixed = distance[nodes].argsort(kind="stable")[round(self._size) :]
        return Restriction(Fixings(nodes[fixed], lower[fixed], upper[fixed]), values, self._stance)

    def learn(self, attempt: Attempt) -> None:
        """A part that took a quarter of the work that it should grows by half, and the reverse."""
        fastest = self._parameters.fastest_pace
        pace = max(attempt.effort, _TIE_BREAK) ** -self._parameters.response
        self._size *= min(max(pace, 1 / fastest), fastest)
