"""The continuous subproblem: the best reals for one choice of the discrete variables.

HiGHS solves it if the reals enter linearly, and otherwise a local solver does.
"""

import math
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from afm_cli.compiler.flatten import Flat
from afm_cli.engines import assembly
from afm_cli.engines.propagation.domains import Domains
from afm_cli.engines.propagation.fixpoint import Fixpoint
from afm_cli.operators import opcodes
from afm_cli.relaxation.linear import Relaxation
from afm_cli.search.continuous.parameters import ContinuousParameters
from afm_cli.search.continuous.program import Derivatives, NonlinearProgram, Sides, derivatives_of
from afm_cli.search.core.scorer import Scorer
from afm_cli.search.core.space import Space
from afm_cli.support.arrays import Bools, Floats
from afm_cli.support.late import import_late
from afm_cli.support.tolerances import FARTHEST, PINNED, SAFETY
from afm_cli.support.work import TICKS, Work

if TYPE_CHECKING:
    from afm_cli.search.continuous.nlp import LocalSolver

_PINNED_GROWTH, _LARGEST_PINNED = 0.01, 1e9  # a large value's range counts as one value sooner
_SOLVE_WORK, _LOCAL_WORK = Work(60, 1 / TICKS), Work(200, 1 / 10)


def _within_reach(values: Floats, lower: Floats, upper: Floats) -> Floats:
    """Clips values to the edge of the search, which a local solver passes where no bound is."""
    lowest = np.where(np.isinf(lower), np.minimum(-FARTHEST, upper), -np.inf)
    highest = np.where(np.isinf(upper), np.maximum(FARTHEST, lower), np.inf)
    return values.clip(lowest, highest)


class Subproblem:
    def __init__(self, space: Space, flat: Flat, parameters: ContinuousParameters) -> None:
        """`flat` is the space's, with the sides to aim at."""
        self._space, self._parameters = space, parameters
        self.graph = graph = flat.graph
        self.switches = space.structure.switches
        self.scorer = Scorer(
            flat, space.run, assembly.new_state(graph, space.links, space.enclosure)
        )
        room = SAFETY * (1 + np.abs(np.where(np.isfinite(graph.lhs), graph.lhs, graph.rhs)))
        self._box = assembly.propagated(replace(graph, lhs=graph.lhs - room, rhs=graph.rhs + room))
        self._fixpoint = self.new_fixpoint()

    @cached_property
    def derivatives(self) -> Derivatives | None:
        """The sparse gradients and Hessian, or None if they have too many entries.

        Only the walk then moves nonlinear reals.
        """
        return derivatives_of(self.graph, self.scorer)

    @cached_property
    def _local(self) -> "LocalSolver":
        solver = import_late("afm_cli.search.continuous.nlp").LocalSolver
        return solver(self._space.run, self._parameters.nlp)

    @cached_property
    def _linear(self) -> Relaxation:
        return Relaxation(self.graph, ())

    def new_fixpoint(self) -> Fixpoint | None:
        """A propagation loop for the rows. None if they cannot hold without the tolerance."""
        return assembly.new_fixpoint(self.graph, self._box) if self._box else None

    def solve(self, values: Floats) -> Floats | None:
        """The best reals for these discrete values, searched from these reals.

        None if propagation rules those out.

        If `values` goes on to the other nodes, those say how the switches stand.
        """
        if self._fixpoint is None:
            return None
        space, domains, start = self._space, self._fixpoint.domains, values[: self._space.n]
        lower, upper = (np.where(space.graph.is_real, end, start) for end in (-np.inf, np.inf))
        outer, began = domains.open_level(), domains.work
        try:
            if not self._fixpoint.enter(lower, upper, math.inf):
                return None
            if len(self.switches):
                self._hold_switches(self._fixpoint, values)
            if space.structure.is_linear_between_switches:
                return self._linearly(start, domains)
            return self.locally(start, domains)
        finally:
            domains.undo_level(outer)
            space.budget.work += _SOLVE_WORK(domains.work - began)

    def _hold_switches(self, fixpoint: Fixpoint, values: Floats) -> None:
        """Fixes the comparisons of reals as they stand, if they can all stay so."""
        held = self.switches.held(
            values if len(values) >= self.graph.nodes else self._space.scorer.measure(values)
        )
        outer = fixpoint.domains.open_level()
        can_stay = fixpoint.narrow_each(*held) and fixpoint.propagate()
        fixpoint.domains.undo_level(outer)
        if can_stay:
            fixpoint.narrow_each(*held)
            fixpoint.propagate()

    def relaxed(self, start: Floats, aim: Floats | None = None) -> Floats:
        """A local minimum of the continuous relaxation.

        Given an aim, it gets as near to its discrete values as it can.
        """
        return self.locally(start, self._fixpoint.domains, aim) if self._fixpoint else start

    def _linearly(self, start: Floats, domains: Domains) -> Floats:
        for _ in range(self._parameters.most_lp_calls):
            answer = self._linear.solve(np.asarray(domains.lower), np.asarray(domains.upper))
            self._space.budget.count(1, self._linear.take_work())
            if answer.is_final:
                break
            self._space.budget.tick()
        return start if answer.point is None else answer.point[: self._space.n]

    def locally(self, start: Floats, domains: Domains, aim: Floats | None = None) -> Floats:
        """Over all the variables that the domains leave open, whole ones as if they were real."""
        if self.derivatives is None:
            return start
        n, lower, upper = self._space.n, np.array(domains.lower), np.array(domains.upper)
        size = 1 + _PINNED_GROWTH * np.abs(lower[:n]).clip(max=_LARGEST_PINNED)
        is_open = (upper - lower)[:n] > PINNED * size
        rows = self._sides_that_matter(is_open, lower, upper)
        pins = np.where((lower <= 0) & (upper >= 0), 0, (lower + upper) / 2)[:n]
        lower, upper = (np.where(is_open, end[:n], pins) for end in (lower, upper))
        program = NonlinearProgram(self.derivatives, start, lower, upper, rows)
        if aim is not None:
            program.aim_at(aim)
        self._space.budget.work += _LOCAL_WORK(len(self.graph.arg))
        return _within_reach(self._local.solve(program), lower, upper)

    def _sides_that_matter(self, is_open: Bools, lower: Floats, upper: Floats) -> Sides:
        """A side can go if the bounds keep its row clear of it, or the row has one variable."""
        graph, formulas = self.graph, self.switches.formulas
        varies = graph.above(np.pad(is_open, (0, graph.nodes + 1 - graph.variables)))
        open_factors = varies[graph.arg] * 1.0 + varies[graph.partner]
        count = np.bincount(graph.owner, open_factors, graph.nodes)
        is_plain = (graph.level <= 1) & graph.has_op(*opcodes.LINEAR)
        is_needed = np.where(is_plain, count > 1, count > 0)
        lhs = np.where(is_plain & (lower > graph.lhs + PINNED), -np.inf, graph.lhs)
        rhs = np.where(is_plain & (upper < graph.rhs - PINNED), np.inf, graph.rhs)
        # What the switches ask of the formulas is in their domains by now.
        lhs[formulas], rhs[formulas] = lower[formulas], upper[formulas]
        is_needed[self.switches.disjunctions.nodes] = False
        rows = np.flatnonzero(is_needed & ((lhs > -np.inf) | (rhs < np.inf)))
        return Sides(rows, lhs[rows], np.where(rhs - lhs < PINNED, lhs, rhs)[rows])
