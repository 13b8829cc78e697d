"""Hall's condition: an alldifferent fails if any of its arguments have too few values between them.

Intervals cannot show that where a rule such as `slot // 3 != 2` leaves a hole. So each argument
is probed at each value, and a matching on those that propagation does not refute decides.
"""

import math

import numpy as np

from afm_cli.operators.table import ALL_DIFFERENT
from afm_cli.search.core.space import Space
from afm_cli.search.core.subsolver import Steps, Subsolver
from afm_cli.search.tree.tree import CALL_WORK
from afm_cli.support.tolerances import LARGEST_EXACT
from afm_cli.support.work import Work

_MOST_VALUES = 1000  # of an argument
_PROBE_WORK, _MATCHING_WORK = 2, Work(20, 0.2)


class HallCheck(Subsolver):
    def __init__(self, space: Space) -> None:
        self._space = space

    def steps(self) -> Steps:
        """Looks for too many variables on too few values, until there is a solution."""
        space, graph = self._space, self._space.graph
        self._fixpoint = space.new_fixpoint()
        is_small = np.maximum(-space.lower, space.upper) < LARGEST_EXACT
        has_few = is_small & (space.upper - space.lower < _MOST_VALUES)
        for node in np.flatnonzero((graph.op == ALL_DIFFERENT) & (graph.rhs <= 0)).tolist():
            args, sets = graph.args(node), []
            for arg in args[has_few[args]].tolist():
                if not space.run.best.violation:
                    return
                sets.append(self._unrefuted_values(arg))
                yield
            space.budget.work += _MATCHING_WORK(sum(map(len, sets)))
            if not has_matching(sets):
                space.bound.raise_to(math.inf)

    def _unrefuted_values(self, node: int) -> set[float]:
        space, domains, found = self._space, self._fixpoint.domains, set[float]()
        began = domains.work
        for value in range(math.ceil(space.lower[node]), math.floor(space.upper[node]) + 1):
            if self._fixpoint.probe(node, value, value, math.inf):
                found.add(value)
            space.budget.work += _PROBE_WORK
        space.budget.work += CALL_WORK(domains.work - began)
        return found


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
