"""A depth-first search set up for a model. Callers give it fixings and a cut-off."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from afm_cli.engines.propagation.fixpoint import Fixpoint
from afm_cli.engines.propagation.sizes import Sizes
from afm_cli.search.core.space import Space
from afm_cli.search.core.subsolver import Complete
from afm_cli.search.tree.branching.cost import CostBisection
from afm_cli.search.tree.branching.disjunctions import TightestDisjunction
from afm_cli.search.tree.branching.rule import BranchingRule
from afm_cli.search.tree.branching.variables import VariableRule
from afm_cli.search.tree.cost_rates import CostRates
from afm_cli.search.tree.depth_first import DepthFirstSearch
from afm_cli.search.tree.enumeration import Enumeration, suits_enumeration
from afm_cli.search.tree.guidance import Guidance
from afm_cli.support.arrays import Floats, Ints
from afm_cli.support.work import TICKS, Work

CALL_WORK = Work(10, 1 / TICKS)
_MOST_NODES = 1e15


class Outcome(Enum):
    PAUSED = auto()
    LEAF = auto()
    EXHAUSTED = auto()


class Fixings(NamedTuple):
    """Bounds on some nodes, and wishes: values that variables take as nearly as they can."""

    nodes: Ints = np.empty(0, dtype=int)
    lower: Floats = np.empty(0)
    upper: Floats = np.empty(0)
    wishes: tuple[tuple[int, float], ...] = ()

    def apply(self, fixpoint: Fixpoint) -> bool:
        """Narrows the domains to the fixings. False if they leave no point."""
        if not fixpoint.narrow_each(self.nodes, self.lower, self.upper):
            return False
        for j, wish in self.wishes:
            fixpoint.fix_near(j, wish)
        return True


class Tree:
    def __init__(
        self, space: Space, only: Ints | None = None, complete: Complete | None = None
    ) -> None:
        """It branches on all that is discrete, or fails first on `only` these variables.

        `complete` finds the reals at a leaf.
        """
        self._space, self._complete, graph = space, complete, space.graph
        fixpoint, state = space.new_fixpoint(), space.new_state()
        self.domains = fixpoint.domains
        state.load(space.start)
        self.guidance = Guidance(graph)
        self.guidance.set_hint(np.asarray(state.value)[: graph.nodes])
        rules = self._usual_rules() if only is None else [self._variable_rule(only, True)]
        self.cost_rates = CostRates(
            graph, self.domains, Sizes.within(graph, space.lower, space.upper)
        )
        enumerates = suits_enumeration(graph, space.enclosure)
        enumeration = Enumeration(state, self.domains) if enumerates else None
        self.search = DepthFirstSearch(
            graph, fixpoint, self.guidance, rules, self.cost_rates, enumeration
        )
        self.search.begin_at_root(not space.is_empty)

    def _usual_rules(self) -> list[BranchingRule]:
        graph, structure = self._space.graph, self._space.structure
        rules: list[BranchingRule] = []
        if len(structure.disjunctions):
            rules.append(
                TightestDisjunction(
                    self.domains, self.guidance, graph, structure.disjunctions.nodes
                )
            )
            if graph.is_whole[graph.cost]:
                rules.append(CostBisection(self.domains, self.guidance, graph.cost))
        variables = np.flatnonzero(self._space.is_branched_on & ~graph.is_real)
        return [*rules, self._variable_rule(variables, structure.is_combinatorial)]

    def _variable_rule(self, variables: Ints, fails_first: bool) -> BranchingRule:
        return VariableRule(self.domains, self.guidance, self._space.graph, variables, fails_first)

    @contextmanager
    def under(self, fixings: Fixings) -> Iterator[None]:
        """Within this block, the tree searches only where the fixings hold.

        It forgets them afterwards.
        """
        outer = self.domains.open_level()
        self.search.begin_at_root(fixings.apply(self.search.fixpoint))
        try:
            yield
        finally:
            self.search.restart()
            self.domains.undo_level(outer)

    def advance(self, cutoff: float, work: float, most_nodes: float = math.inf) -> Outcome:
        """Goes on looking for a point that costs at most the cut-off."""
        run, search = self._space.run, self.search
        began, visited = self.domains.work, search.visited
        nodes = int(min(most_nodes, run.budget.room, _MOST_NODES))
        is_at_leaf = search.search(cutoff, int(TICKS * work), nodes)
        run.budget.count(search.visited - visited, CALL_WORK(self.domains.work - began))
        if is_at_leaf:
            return Outcome.LEAF
        return Outcome.EXHAUSTED if search.is_exhausted() else Outcome.PAUSED

    def nearest(self, values: Floats) -> Floats:
        """The point of the current box that is nearest to these values."""
        n = self._space.n
        return values[:n].clip(
            np.asarray(self.domains.lower)[:n], np.asarray(self.domains.upper)[:n]
        )

    def check_leaf(self) -> bool:
        """Submits a leaf's point to the exact check.

        One that has reals or stays undecided holds the bound down.
        """
        space, point = self._space, self.nearest(self._space.start)
        if self._complete and space.flat.has_reals:
            self._complete(point)
        is_decided = not space.flat.has_reals and space.is_decided_by_check(point)
        if not is_decided:
            self.search.give_up_node()
        return is_decided
