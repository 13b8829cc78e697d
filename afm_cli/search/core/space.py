"""What all subsolvers share: the flat graph after presolve, the run, the cut-off and the bound."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from afm_cli.compiler.flatten import LARGEST_INDEX, flatten
from afm_cli.compiler.links import links
from afm_cli.compiler.room import with_room_to_polish, with_strict_gaps, with_wide_equalities
from afm_cli.engines import assembly
from afm_cli.engines.evaluation.state import State
from afm_cli.engines.propagation.fixpoint import Fixpoint
from afm_cli.operators.numbers import enclosing
from afm_cli.search.chance.randomness import SEEDS, RandomGenerator
from afm_cli.search.core.attempts import Attempts
from afm_cli.search.core.bounds import Cutoff, DualBound
from afm_cli.search.core.lanes import Lanes
from afm_cli.search.core.run import Run
from afm_cli.search.core.scorer import Scorer
from afm_cli.structure.structure import Structure
from afm_cli.support.arrays import Bools, Floats
from afm_cli.support.late import imports_off_the_clock

if TYPE_CHECKING:
    from afm_cli.search.core.batches import Batches


class Space:
    def __init__(self, run: Run) -> None:
        self.problem, self.run, self.budget = run.presolved.problem, run, run.budget
        self.flat = flat = flatten(self.problem)
        self.graph = graph = flat.graph
        self.n = graph.variables
        self.rng = np.random.default_rng(run.options.seed)
        self.attempts = Attempts(run)
        self.lanes = Lanes(run.budget)
        if flat.has_reals:
            run.ranking.differ_in(np.flatnonzero(~graph.is_real))

        # A walk visits infeasible points too, so it needs bounds that the rows have not narrowed.
        unconstrained = assembly.new_fixpoint(graph)
        is_defined = unconstrained.enclose_all()
        self.enclosure = (
            assembly.box_of(unconstrained) if is_defined else (graph.lower, graph.upper)
        )
        self.links = links(graph, *self.enclosure)
        box = assembly.propagated(graph)
        self.is_empty = box is None
        self.lower, self.upper = box or (graph.lower, graph.upper)

        self.structure = Structure(graph, self.lower, self.upper)
        self.scorer = Scorer(flat, run, self.new_state())
        self.walked_graph = with_wide_equalities(with_strict_gaps(flat))
        self.scorer.take_sides_of(
            with_room_to_polish(graph) if flat.has_reals else self.walked_graph
        )
        first_bound = float(self._first_bound())
        self.cutoff = Cutoff(flat, run, unconstrained, first_bound)
        self.bound = DualBound(flat, run, self.cutoff, first_bound)

    def _first_bound(self) -> float:
        if self.is_empty:
            return np.inf
        propagated, least = self.lower[self.graph.cost], self.run.presolved.least_cost
        if least is None:
            return propagated
        return max(propagated, enclosing(self.flat.flat_cost(least))[0])

    @cached_property
    def batches(self) -> "Batches":
        """The batch evaluator, built on first use, as most subsolvers never need it."""
        with imports_off_the_clock():
            from afm_cli.engines.evaluation.evaluator import Evaluator
            from afm_cli.search.core.batches import Batches

        return Batches(self.run, Evaluator(self.problem))

    @cached_property
    def is_branched_on(self) -> Bools:
        """Whether a tree has to split each variable.

        One value of an unused one stands for all, unless several are wanted.
        """
        graph = self.graph
        is_used = (np.diff(graph.first_parent) > 0) | graph.is_row
        is_used[graph.cost] = True
        return is_used[: self.n] | ((self.run.ranking.wanted > 1) & ~graph.is_real)

    @property
    def start(self) -> Floats:
        """The user's start point, within the bounds."""
        return self.flat.values(self.run.start).clip(self.lower[: self.n], self.upper[: self.n])

    def new_state(self) -> State:
        return assembly.new_state(self.graph, self.links, self.enclosure)

    def new_fixpoint(self) -> Fixpoint:
        return assembly.new_fixpoint(self.graph, (self.lower, self.upper))

    def new_generator(self) -> RandomGenerator:
        return RandomGenerator(int(self.rng.integers(SEEDS)))

    def is_decided_by_check(self, values: Floats) -> bool:
        """Submits a point. Says whether that decides if it is a solution, and what it costs."""
        verdict = self.run.submit(self.flat.point(values))
        return verdict.is_certain and np.abs(values[: self.n]).max() <= LARGEST_INDEX
