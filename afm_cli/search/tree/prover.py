"""Searches the whole space with the run's best point as the cut-off, and keeps the bound."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from afm_cli.late import import_late
from afm_cli.operators.numbers import Number
from afm_cli.operators.reals import is_below
from afm_cli.search import effort
from afm_cli.search.run import Stop
from afm_cli.search.space import Space
from afm_cli.search.tree.planting import new_tree
from afm_cli.search.tree.restarts import Restarts
from afm_cli.search.tree.tree import EXHAUSTED, LEAF, Tree

if TYPE_CHECKING:
    from afm_cli.search.continuous.settling import Settler
    from afm_cli.search.tree.branching import Branching

_MOST_DOUBTS = 500


class Prover:
    def __init__(self, space: Space) -> None:
        self.space = space
        self._bound = math.inf if space.is_empty else float(space.least[space.graph.cost])
        self._doubts = 0
        self._branching: Branching | None = None
        self.progress = 0.0  # the share of its tree that is done

    @property
    def bound(self) -> Number:
        """No point outside the run's solutions costs less, the margin aside."""
        space = self.space
        if self._bound > space.limit() or self._bound == math.inf:
            return space.run.ranking.cutoff
        return space.flat.true_cost(self._bound if abs(self._bound) > 1e-250 else 0)

    def raise_bound(self, flat_cost: float) -> None:
        """Stops the run if that closes the gap."""
        space, run = self.space, self.space.run
        if space.graph.is_whole[space.graph.cost] and math.isfinite(flat_cost):
            flat_cost = math.ceil(flat_cost)
        self._bound = space.bound = max(self._bound, flat_cost)
        run.bound = self.bound
        if not is_below(run.bound, run.ranking.cutoff):
            raise Stop("proved")
        run.stop_if_close()

    def steps(self) -> Iterator[None]:
        """Ends if a doubt remains."""
        space, run, tree = self.space, self.space.run, new_tree(self.space)
        restarts = Restarts(tree)
        guided_by, probe_at, probes = None, float(effort.PROBE_AFTER), self._probes(tree)
        while self._doubts < _MOST_DOUBTS:
            if run.ranking.solutions and guided_by is not run.ranking.solutions[0]:
                guided_by = run.ranking.solutions[0]
                np.asarray(tree.guide)[:] = space.measure(space.values(np.array(guided_by.point)))
            restarts.restart_if_due()
            tree.limit = space.limit()
            if tree.domains.work > 1000 * probe_at and not restarts.is_under_way:
                enough = tree.domains.work + 1000 * (effort.PROBING + probe_at / 2)
                while tree.domains.work < enough and next(probes):
                    run.tick()
                    yield
                probe_at = tree.domains.work / 400
            work = min(effort.FIRST_SLICE + run.work / 10, effort.SLICE)
            outcome = space.advance(
                tree, work, 2 * restarts.patience if tree.fails_first else math.inf
            )
            if outcome == LEAF:
                self.check_leaf(tree)
            run.ruled_out = self.progress = min(tree.ruled_out, 1.0)
            self.raise_bound(tree.bound())
            if outcome == EXHAUSTED:
                return
            run.tick()
            yield

    def relaxations(self, settler: "Settler | None" = None) -> Iterator[None]:
        branching = import_late("afm_cli.search.tree.branching").Branching
        self._branching = search = branching(self.space, self.raise_bound, settler)
        yield from search.steps()

    def relaxed(self) -> float:
        """The share of the relaxations' tree that is done."""
        return self._branching.progress if self._branching else 0

    def deepening(self) -> Iterator[None]:
        """Rules out one cost after another from below. With a limit so tight, a row that is hard to
        meet exactly is searched far sooner than under the best cost so far."""
        space, run, tree = self.space, self.space.run, new_tree(self.space)
        while len(tree.priced_rows) and tree.unsettled == math.inf:
            outer, limit, outcome = tree.domains.mark(), self._bound, LEAF
            tree.limit, tree.has_failed = limit, False
            while outcome != EXHAUSTED and self._bound == limit:
                if (outcome := space.advance(tree, effort.SLICE, math.inf)) == LEAF:
                    self.check_leaf(tree)
                if outcome == EXHAUSTED:
                    self.raise_bound(min(limit + 1, tree.unsettled))
                run.tick()
                yield
            tree.restart()
            tree.domains.undo(outer)

    def _probes(self, tree: Tree) -> Iterator[bool]:
        """Probes the variables in turn. Yields False while another round could teach nothing."""
        space, domains, run = self.space, tree.domains, self.space.run
        least, most = np.asarray(domains.least), np.asarray(domains.most)
        affordable = min(2 + 1e6 / (len(space.graph.arg) + 50), 1000)
        while True:
            limit, has_gained = tree.limit, False
            for j in np.flatnonzero(space.is_open).tolist():
                tree.restart()
                began, visited, width = domains.work, tree.visited, most[j] - least[j]
                tree.probe(j, int(max(min(width + 1, affordable, run.room), 1)))
                run.count(tree.visited - visited, 10 + (domains.work - began) / 1000)
                has_gained |= most[j] - least[j] < 0.95 * width
                yield True
            yield has_gained
            while not has_gained and tree.limit == limit:
                yield False

    def check_leaf(self, tree: Tree) -> None:
        """A point that may have failed by rounding alone holds the bound down."""
        space = self.space
        bound = tree.domains.least[space.graph.cost]
        if not space.is_decided_by_check(space.leaf(tree)):
            tree.unsettled = min(tree.unsettled, bound)
            self._doubts += 1
