"""Halves the range of a whole cost. Compiled.

Once a schedule's disjunctions are decided, its best cost is mostly a matter of bounds.
"""

from afm_cli.engines.propagation.domains import Domains
from afm_cli.search.tree.branching.rule import BranchingRule
from afm_cli.search.tree.guidance import Guidance
from afm_cli.support import libm

_WIDEST, _LARGEST = 1e9, 1e12


class CostBisection(BranchingRule):
    def __init__(self, domains: Domains, guidance: Guidance, cost: int) -> None:
        super().__init__(domains, guidance)
        self.node = cost

    def choose(self) -> bool:
        low, high = self._lower[self.node], self._upper[self.node]
        self.split = libm.floor((low + high) / 2)
        return 0 < high - low < _WIDEST and libm.fabs(low) <= _LARGEST
