"""Searches the whole space depth first, with the run's best point as the cut-off."""

import numpy as np

from afm_cli.search.core.ranking import Checked
from afm_cli.search.core.space import Space
from afm_cli.search.core.subsolver import TURN, Complete, Steps, Subsolver
from afm_cli.search.tree.parameters import ProofParameters
from afm_cli.search.tree.probing import Probing
from afm_cli.search.tree.restarts import Restarts
from afm_cli.search.tree.shaving import shave_the_cost
from afm_cli.search.tree.tree import Outcome, Tree


class Proof(Subsolver):
    def __init__(
        self, space: Space, parameters: ProofParameters, complete: Complete | None = None
    ) -> None:
        self._space, self._parameters = space, parameters
        self._tree = Tree(space, complete=complete)
        self._restarts = Restarts(self._tree, space.structure.is_combinatorial, parameters.restarts)
        self._probing = Probing(space, self._tree, parameters.probing)
        self._hinted: Checked | None = None
        self._progress = 0.0

    @property
    def progress(self) -> float:
        return self._progress

    def steps(self) -> Steps:
        """Searches the whole tree. It ends without a proof if a doubt remains."""
        space, run, tree, doubts = self._space, self._space.run, self._tree, 0
        should_shave = bool(space.structure.resources)
        while doubts < self._parameters.most_doubts:
            if should_shave and space.cutoff.now() < np.inf:
                should_shave = False
                yield from shave_the_cost(space)
            self._hint_at_best()
            self._restarts.restart_if_due()
            cutoff = space.cutoff.now()
            if self._probing.is_due and not self._restarts.is_under_way:
                yield from self._probing.round(cutoff)
            outcome = tree.advance(
                cutoff, run.budget.turn_length(TURN), self._restarts.nodes_until_due
            )
            if outcome == Outcome.LEAF and not tree.check_leaf():
                doubts += 1
            run.ruled_out = self._progress = min(tree.search.ruled_out, 1.0)
            space.bound.raise_to(tree.search.bound())
            if outcome == Outcome.EXHAUSTED:
                return
            run.budget.tick()
            yield

    def _hint_at_best(self) -> None:
        space, solutions = self._space, self._space.run.ranking.solutions
        if solutions and self._hinted is not solutions[0]:
            self._hinted = solutions[0]
            values = space.flat.values(np.array(self._hinted.point))
            self._tree.guidance.set_hint(space.scorer.measure(values))
