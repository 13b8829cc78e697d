"""Takes the first discrete choice that the tree finds, and solves for the reals."""

import math
from collections.abc import Generator

import numpy as np

from afm_cli.operators.numbers import to_float
from afm_cli.search.chance.sampling import log_uniform
from afm_cli.search.continuous.completion import Completion
from afm_cli.search.core.run import Scored
from afm_cli.search.core.space import Space
from afm_cli.search.core.trajectory import Trajectory
from afm_cli.search.lns.loop import Attempt, RestrictedSolver, Restriction
from afm_cli.search.lns.neighbourhoods.restarts import anywhere
from afm_cli.search.lns.parameters import NeighbourhoodParameters
from afm_cli.search.tree.tree import Outcome, Tree
from afm_cli.support.arrays import Floats, Ints


class FirstLeafSolver(RestrictedSolver):
    def __init__(
        self,
        space: Space,
        discrete: Ints,
        completion: Completion,
        parameters: NeighbourhoodParameters,
    ) -> None:
        self._space, self._discrete, self._completion = space, discrete, completion
        self._parameters, self._restarts = parameters.changes, parameters.restarts
        self._tree = Tree(space, only=discrete)
        self._best_of: dict[bytes, Scored] = {}  # by choice

    def solve(
        self, restriction: Restriction, trajectory: Trajectory
    ) -> Generator[None, None, Attempt]:
        space, tree, rng = self._space, self._tree, self._space.rng
        tree.guidance.set_hint(restriction.hint)
        tree.guidance.set_conflicts(1 + rng.random(space.n))
        with tree.under(restriction.fixings):
            work = log_uniform(rng, *self._parameters.tree_work)
            outcome = tree.advance(self._cutoff(trajectory), work)
            values = tree.nearest(restriction.hint)
        yield from ()  # it needs only one turn
        return Attempt(self._completed(values) if outcome == Outcome.LEAF else None)

    def _cutoff(self, trajectory: Trajectory) -> float:
        if (
            trajectory.current.violation
            or self._space.rng.random() >= self._parameters.cutoff_chance
        ):
            return math.inf
        return to_float(self._space.flat.flat_cost(trajectory.allowed_cost))

    def _completed(self, values: Floats) -> Scored:
        """A choice that is known is tried again now and then, from other reals."""
        space, rng, choice = self._space, self._space.rng, values[self._discrete].tobytes()
        known = self._best_of.get(choice)
        if known and len(self._discrete) and rng.random() >= self._parameters.retry_chance:
            return known
        if known:
            share = rng.choice(self._parameters.shaken_shares)
            is_shaken = space.graph.is_real & (rng.random(space.n) < share)
            values = np.where(is_shaken, anywhere(space, self._restarts), values)
        found = self._completion.complete(values)
        self._best_of[choice] = best = known if known and known.beats(found) else found
        return best
