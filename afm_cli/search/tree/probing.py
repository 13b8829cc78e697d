"""Probing: now and then, at the root, each variable's range is tried slice by slice."""

from collections.abc import Iterator

import numpy as np

from afm_cli.search.core.space import Space
from afm_cli.search.tree.hull import Hull
from afm_cli.search.tree.parameters import ProbingParameters
from afm_cli.search.tree.tree import CALL_WORK, Tree
from afm_cli.support.work import TICKS


class Probing:
    def __init__(self, space: Space, tree: Tree, parameters: ProbingParameters) -> None:
        self._space, self._tree, self._parameters = space, tree, parameters
        self._hull = Hull(space.graph, tree.search)
        affordable = parameters.terms / (len(space.graph.arg) + parameters.overhead)
        self._slices = min(parameters.fewest_slices + affordable, parameters.most_slices)
        self._due_at = parameters.first_round_at
        self._cutoff = np.inf
        self._probes = self._probe_in_turn()

    @property
    def is_due(self) -> bool:
        return self._work > self._due_at

    def round(self, cutoff: float) -> Iterator[None]:
        parameters, self._cutoff = self._parameters, cutoff
        enough = self._work + parameters.round_work + parameters.round_share * self._due_at
        while self._work < enough and next(self._probes):
            self._space.budget.tick()
            yield
        self._due_at = parameters.spacing * self._work

    @property
    def _work(self) -> float:
        return self._tree.domains.work / TICKS

    def _probe_in_turn(self) -> Iterator[bool]:
        """Yields False while another pass could teach nothing."""
        while True:
            cutoff, has_gained = self._cutoff, False
            for j in np.flatnonzero(self._space.is_branched_on).tolist():
                has_gained |= self._probe(j)
                yield True
            yield has_gained
            while not has_gained and self._cutoff == cutoff:
                yield False

    def _probe(self, j: int) -> bool:
        """Probes one variable's range, and says whether it has shrunk."""
        run, domains = self._space.run, self._tree.domains
        self._tree.search.restart()
        began, width = domains.work, domains.upper[j] - domains.lower[j]
        slices = int(max(min(width + 1, self._slices, run.budget.room), 1))
        run.budget.count(self._hull.probe(j, slices, self._cutoff), CALL_WORK(domains.work - began))
        return bool(domains.upper[j] - domains.lower[j] < self._parameters.worthwhile * width)
