"""Depth-first search on the domains, which can be paused. Compiled, with the GIL.

It is handed its branching rules. Each is asked in turn until one has a decision to make.
"""

from collections.abc import Sequence

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.engines.propagation.domains import Domains
from afm_cli.engines.propagation.fixpoint import Fixpoint
from afm_cli.search.tree.branching.rule import BranchingRule
from afm_cli.search.tree.cost_rates import CostRates
from afm_cli.search.tree.enumeration import Enumeration
from afm_cli.search.tree.guidance import Guidance
from afm_cli.support import libm, tolerances
from afm_cli.support.arrays import Floats, Ints

_FARTHEST = tolerances.FARTHEST
_DEEPEST = 200_000


class DepthFirstSearch:
    def __init__(
        self,
        graph: Graph,
        fixpoint: Fixpoint,
        guidance: Guidance,
        rules: Sequence[BranchingRule],
        cost_rates: CostRates,
        enumeration: Enumeration | None,
    ) -> None:
        self.fixpoint: Fixpoint = fixpoint
        self.domains: Domains = fixpoint.domains
        self._guidance: Guidance = guidance
        self._rules: tuple[BranchingRule, ...] = tuple(rules)
        self._cost_rates: CostRates = cost_rates
        self._enumeration: Enumeration | None = enumeration
        self._cost: int = graph.cost
        self._is_whole: Ints = graph.is_whole

        self.visited: int = 0
        self.failures: int = 0
        self.ruled_out: float = 0.0  # the share of the root, roughly
        self.undecided: float = libm.INFINITY  # the least bound of the parts that were given up

        self._depth: int = 0
        self.has_failed: bool = False  # at the current node
        self._share: float = 1.0  # of the root, that the current node stands for

        # By depth: the decision's node, its other side, and what held before it.
        self._node: Ints = np.empty(_DEEPEST, int)
        self._other_low: Floats = np.empty(_DEEPEST)
        self._other_high: Floats = np.empty(_DEEPEST)
        self._outer_level: Ints = np.empty(_DEEPEST, int)
        self._share_before: Floats = np.empty(_DEEPEST)
        self._root_bound: float = 0.0

    def search(self, cutoff: float, work: int, most_nodes: int) -> bool:
        """Searches on, for so much work.

        True at a leaf: no rule has a decision left, and only the exact check can tell more.
        """
        last_work, last_node = self.domains.work + work, self.visited + most_nodes
        while (
            self.domains.work < last_work and self.visited < last_node and not self.is_exhausted()
        ):
            self.visited += 1
            if self.has_failed:
                self._backtrack(cutoff)
            elif self._is_refuted(cutoff):
                self.has_failed = True
            elif not self._branch(cutoff):
                self.has_failed = True
                return True
        return False

    def is_exhausted(self) -> bool:
        return self.has_failed and self._depth == 0

    def bound(self) -> float:
        """A cost that no point which is still to be searched is below."""
        if self._depth:
            return min(self._root_bound, self.undecided)
        return (
            self.undecided
            if self.has_failed
            else min(self.domains.lower[self._cost], self.undecided)
        )

    def restart(self) -> None:
        """Goes back to the root. What has been refuted there stays so."""
        while self._depth:
            self._depth -= 1
            self.domains.undo_level(self._outer_level[self._depth])
            self.has_failed, self._share = False, self._share_before[self._depth]
        self.ruled_out = 1 - self._share

    def begin_at_root(self, is_alive: bool) -> None:
        """Starts the search anew, after the domains have been changed at the root."""
        self.has_failed = not is_alive

    def give_up_node(self) -> None:
        """Leaves the present node undecided, so that its bound caps the tree's for good."""
        self.undecided = min(self.undecided, self.domains.lower[self._cost])
        self.has_failed = True

    def holds(self, node: int, low: float, high: float, cutoff: float) -> bool:
        """Narrows a node and propagates."""
        if self.fixpoint.decide(node, low, high, cutoff):
            culprit = self._cost_rates.unaffordable_row(cutoff)
            if culprit < 0:
                return True
        else:
            culprit = self.fixpoint.culprit
        self.failures += 1
        self._guidance.note_failure(node, culprit)
        return False

    def _is_refuted(self, cutoff: float) -> bool:
        if not self.holds(self._cost, -libm.INFINITY, libm.INFINITY, cutoff):
            return True
        return self._enumeration is not None and self._enumeration.rules_out(cutoff)

    def _branch(self, cutoff: float) -> bool:
        for k in range(len(self._rules)):
            rule: BranchingRule = self._rules[k]
            if rule.choose():
                self._descend(rule, cutoff)
                return True
        return False

    def _descend(self, rule: BranchingRule, cutoff: float) -> None:
        k, node, split = self._depth, rule.node, rule.split
        if k == _DEEPEST or not self.domains.trail.has_room() or libm.fabs(split) > _FARTHEST:
            self.give_up_node()
            return
        if k == 0:
            self._root_bound = self.domains.lower[self._cost]
        beyond = split + self._is_whole[node]
        self._node[k], self._share_before[k] = node, self._share
        self._other_low[k] = beyond if rule.goes_low else -libm.INFINITY
        self._other_high[k] = libm.INFINITY if rule.goes_low else split
        self._outer_level[k] = self.domains.open_level()
        self._depth, self._share = k + 1, self._share / 2
        if rule.goes_low:
            self.has_failed = not self.holds(node, -libm.INFINITY, split, cutoff)
        else:
            self.has_failed = not self.holds(node, beyond, libm.INFINITY, cutoff)

    def _backtrack(self, cutoff: float) -> None:
        self._depth -= 1
        k = self._depth
        self.domains.undo_level(self._outer_level[k])
        self.ruled_out += self._share
        self._share = self._share_before[k] / 2
        low, high = self._other_low[k], self._other_high[k]
        self.has_failed = not self.holds(self._node[k], low, high, cutoff)
