"""Branches on a side of the disjunction that has the least room for its conflicts. Compiled."""

from afm_cli.compiler.graph import Graph
from afm_cli.engines.propagation.domains import Domains
from afm_cli.search.tree.branching.rule import BranchingRule
from afm_cli.search.tree.guidance import Guidance
from afm_cli.support import libm, tolerances
from afm_cli.support.arrays import Ints

_FARTHEST = tolerances.FARTHEST
_NONE = -1
_DISJUNCTION_WORK = 6


class TightestDisjunction(BranchingRule):
    """Branches on the disjunction with the least slack for each conflict.

    A side holds where it is at most 0.
    """

    def __init__(self, domains: Domains, guidance: Guidance, graph: Graph, rows: Ints) -> None:
        super().__init__(domains, guidance)
        self._rows: Ints = rows
        self._first: Ints = graph.first
        self._arg: Ints = graph.arg

    def choose(self) -> bool:
        best, best_score = _NONE, 0.0
        self._domains.work += _DISJUNCTION_WORK * len(self._rows)
        for k in range(len(self._rows)):
            row = self._rows[k]
            side, room, conflicts = _NONE, 0.0, self._guidance.conflicts[row]
            for term in range(self._first[row], self._first[row + 1]):
                x = self._arg[term]
                if self._upper[x] <= 0:  # the row holds already
                    side = _NONE
                    break
                if self._lower[x] <= 0:
                    room += min(self._upper[x] - self._lower[x], _FARTHEST)
                    conflicts += self._guidance.conflicts[x]
                    side = x if side == _NONE or self._strain(x) < self._strain(side) else side
            if side != _NONE and conflicts > best_score * room:
                best, best_score = side, conflicts / room
        self.node, self.split, self.goes_low = best, 0.0, True
        return best != _NONE

    def _strain(self, side: int) -> float:
        """The side with the least is tried first."""
        middle = self._lower[side] + self._upper[side]
        if self._guidance.prefers_slack and libm.fabs(middle) < libm.INFINITY:
            return middle
        return self._guidance.hint[side]
