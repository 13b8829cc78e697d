"""Hall's condition: an alldifferent fails if any of its arguments have too few values between them.

Intervals cannot show that where a rule such as `slot // 3 != 2` leaves a hole. So each argument
gets the set of values that the rows on its variable allow, and a matching decides.
"""

import math

import numpy as np

from afm_cli.operators.table import ALL_DIFFERENT
from afm_cli.search.space import Space
from afm_cli.search.subsolver import Steps, Subsolver
from afm_cli.search.unary import NONE, sole_variables, tabulated
from afm_cli.tolerances import LARGEST_EXACT
from afm_cli.work import Work

_MOST_VALUES = 1000  # of a variable
_MATCHING_WORK = Work(50, 0.2)


class HallCheck(Subsolver):
    def __init__(self, space: Space) -> None:
        self._space = space

    def steps(self) -> Steps:
        space, graph = self._space, self._space.graph
        if not space.run.best.violation:
            return
        allowed = self._allowed_values()
        for node in np.flatnonzero((graph.op == ALL_DIFFERENT) & (graph.rhs <= 0)).tolist():
            sets = [allowed[arg] for arg in graph.args(node).tolist() if arg in allowed]
            space.run.work += _MATCHING_WORK(sum(map(len, sets)))
            if not has_matching(sets):
                space.bound.raise_to(math.inf)
            yield

    def _allowed_values(self) -> dict[int, set[float]]:
        """Of the nodes that depend on one discrete variable, and that doubles hold exactly."""
        space, graph = self._space, self._space.graph
        sole, lower, upper = sole_variables(graph), graph.lower, graph.upper
        size = np.maximum(-space.enclosure[0], space.enclosure[1])
        is_doubtful = graph.above(np.append((graph.is_whole == 0) | ~(size < LARGEST_EXACT), False))
        is_few = (upper - lower)[sole] < _MOST_VALUES
        nodes = np.flatnonzero((sole != NONE) & is_few & ~is_doubtful[:-1])
        table = tabulated(graph, space.scorer, nodes, np.unique(sole[nodes]))
        is_outside = (table < space.lower[nodes]) | (table > space.upper[nodes])
        is_ruled_out = np.zeros((graph.variables, len(table)), dtype=bool)
        np.logical_or.at(
            is_ruled_out, sole[nodes], (is_outside & (graph.is_optional[nodes] == 0)).T
        )
        return {
            node: set(values[~is_ruled_out[sole[node]]].tolist())
            for node, values in zip(nodes.tolist(), table.T)
            if np.isfinite(values).all()
        }


def has_matching(sets: list[set[float]]) -> bool:
    """Whether each can have a value of its own. By augmenting paths, breadth first."""
    holder: dict[float, int] = {}
    held: dict[int, float] = {}
    for newcomer in range(len(sets)):
        wanted_by, queue, free = dict[float, int](), [newcomer], None
        for seeker in queue:
            fresh = sets[seeker] - wanted_by.keys()
            wanted_by |= dict.fromkeys(fresh, seeker)
            if (free := min(fresh - holder.keys(), default=None)) is not None:
                break
            queue += map(holder.__getitem__, fresh)
        if free is None:
            return False
        while free is not None:
            holder[free] = seeker = wanted_by[free]
            held[seeker], free = free, held.get(seeker)
    return True
