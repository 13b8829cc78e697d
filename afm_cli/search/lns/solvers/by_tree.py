"""Searches a restriction for better solutions, until it is exhausted or has failed too often."""

from collections.abc import Generator

from afm_cli.search.core.space import Space
from afm_cli.search.core.subsolver import TURN, Complete
from afm_cli.search.core.trajectory import Trajectory
from afm_cli.search.lns.loop import Attempt, RestrictedSolver, Restriction
from afm_cli.search.lns.parameters import PartParameters
from afm_cli.search.tree.tree import Outcome, Tree


class TreeSolver(RestrictedSolver):
    def __init__(self, space: Space, complete: Complete, parameters: PartParameters) -> None:
        self._space, self._parameters = space, parameters
        self._tree = Tree(space, complete=complete)

    def solve(
        self, restriction: Restriction, trajectory: Trajectory
    ) -> Generator[None, None, Attempt]:
        space, tree, parameters = self._space, self._tree, self._parameters
        tree.guidance.set_hint(restriction.hint)
        tree.guidance.prefer_slack(bool(space.rng.integers(2)))
        last_failure = tree.search.failures + parameters.failures + trajectory.steps
        with tree.under(restriction.fixings):
            while tree.search.failures < last_failure:
                outcome = tree.advance(space.cutoff.now(), TURN, parameters.nodes_in_a_turn)
                if outcome == Outcome.EXHAUSTED:
                    return Attempt(is_exhausted=True)
                if outcome == Outcome.LEAF:
                    tree.check_leaf()
                    last_failure -= parameters.failures_for_a_leaf
                space.budget.tick()
                yield
        return Attempt()
