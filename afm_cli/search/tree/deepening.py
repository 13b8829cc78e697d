"""Destructive lower bounding: rules out one cost after another from below.

With a cut-off so tight, a row that is hard to meet exactly is searched far sooner than under the
best cost so far.
"""

import math

from afm_cli.search.core.space import Space
from afm_cli.search.core.subsolver import TURN, Steps, Subsolver
from afm_cli.search.tree.tree import Fixings, Outcome, Tree


class Deepening(Subsolver):
    def __init__(self, space: Space) -> None:
        self._space, self._tree = space, Tree(space)

    def steps(self) -> Steps:
        tree = self._tree
        while len(tree.cost_rates.rows) and tree.search.undecided == math.inf:
            with tree.under(Fixings()):
                yield from self._rule_out(self._space.bound.flat_cost)

    def _rule_out(self, cost: float) -> Steps:
        """Searches the whole tree at one cost, unless another subsolver rules that out first."""
        space, tree = self._space, self._tree
        while space.bound.flat_cost == cost and tree.search.undecided == math.inf:
            outcome = tree.advance(cost, TURN)
            if outcome == Outcome.LEAF:
                tree.check_leaf()
            if outcome == Outcome.EXHAUSTED:
                space.bound.raise_to(cost + 1)
            space.budget.tick()
            yield
