"""Depth-first branch and bound on the switches, with a local solver at each node.

Where the cost is curved in many reals at once, tangents would follow it only slowly.
"""

import math
from collections.abc import Generator, Iterator

import numpy as np

from afm_cli.engines.propagation.fixpoint import Fixpoint
from afm_cli.search.continuous.completion import Completion
from afm_cli.search.core.space import Space
from afm_cli.search.core.trajectory import Trajectory
from afm_cli.search.lns.loop import Attempt, RestrictedSolver, Restriction
from afm_cli.support.arrays import Floats
from afm_cli.support.tolerances import NEARLY_WHOLE, REAL_MARGIN

Branch = tuple[int, float, float]  # a node and its bounds


class SwitchingSolver(RestrictedSolver):
    def __init__(
        self, space: Space, fixpoint: Fixpoint, completion: Completion, nodes: int
    ) -> None:
        """It should need so many `nodes`, and gives up at twice that."""
        self._space, self._fixpoint, self._completion = space, fixpoint, completion
        self._switches, self._usual_nodes = completion.as_written.switches, nodes
        self._lower, self._upper = map(np.asarray, (fixpoint.domains.lower, fixpoint.domains.upper))

    def solve(
        self, restriction: Restriction, trajectory: Trajectory
    ) -> Generator[None, None, Attempt]:
        fixpoint, self._visited = self._fixpoint, 0
        outer = fixpoint.domains.open_level()
        if restriction.fixings.apply(fixpoint) and fixpoint.propagate():
            yield from self._visit(restriction.hint[: self._space.n])
        fixpoint.domains.undo_level(outer)
        return Attempt(effort=self._visited / self._usual_nodes)

    def _visit(self, start: Floats) -> Iterator[None]:
        space, domains = self._space, self._fixpoint.domains
        self._visited += 1
        point = self._completion.as_written.locally(start, domains)
        yield
        relaxed, values = space.scorer.scored(point), space.scorer.measure(point)
        if not relaxed.cost + REAL_MARGIN * abs(relaxed.cost) < space.run.ranking.cutoff:
            return
        branches = self._on_fraction(point) or self._on_disjunction(values)
        if not branches and not relaxed.violation:
            self._completion.complete(self._whole(point))
            return
        if not (branches := branches or self._on_comparison(values)):
            # The point may lie on the very edge of a comparison that a branch has decided.
            self._completion.complete(self._whole(values.clip(self._lower, self._upper)))
        for branch in branches:
            outer = domains.open_level()
            if self._visited < 2 * self._usual_nodes and self._fixpoint.decide(*branch, math.inf):
                yield from self._visit(point)
            domains.undo_level(outer)

    def _whole(self, values: Floats) -> Floats:
        """The values of the variables, or of all nodes, rounded where they have to be whole."""
        return np.where(self._space.graph.is_whole[: len(values)], values.round(), values)

    def _on_fraction(self, point: Floats) -> list[Branch]:
        fractions = np.abs(point - point.round()) * ~self._space.graph.is_real
        if fractions[j := int(fractions.argmax())] < NEARLY_WHOLE:
            return []
        down, up = (j, -math.inf, math.floor(point[j])), (j, math.ceil(point[j]), math.inf)
        return [down, up] if point[j].round() < point[j] else [up, down]

    def _on_disjunction(self, values: Floats) -> list[Branch]:
        """The one that is most broken, with its nearest side first."""
        nodes = self._switches.disjunctions.nodes
        if not (values[nodes] > NEARLY_WHOLE).any():
            return []
        sides = self._space.graph.args(nodes[values[nodes].argmax()])
        if (self._upper[sides] <= 0).any():  # the local solver has failed to keep it
            return []
        return [(side, -math.inf, 0) for side in sides[values[sides].argsort()].tolist()]

    def _on_comparison(self, values: Floats) -> list[Branch]:
        """The one that is nearest to turning, but not at its edge; turned first."""
        graph, nodes = self._space.graph, self._switches.comparisons
        gaps = np.abs(values[graph.arg[graph.first[nodes]]])
        is_open = (self._lower[nodes] < self._upper[nodes]) & (gaps > NEARLY_WHOLE)
        if not is_open.any():
            return []
        node = int(nodes[is_open][gaps[is_open].argmin()])
        return [(node, truth, truth) for truth in (1 - values[node], values[node])]
