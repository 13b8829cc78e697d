"""The master problem: a MIP proposes discrete values, and the subproblem settles the reals."""

import math
from collections.abc import Generator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from afm_cli.engines import assembly
from afm_cli.operators.numbers import to_float
from afm_cli.search.chance.sampling import log_uniform, new_seed
from afm_cli.search.continuous.completion import Completion
from afm_cli.search.continuous.program import Derivatives, derivatives_of
from afm_cli.search.core.run import Scored
from afm_cli.search.core.space import Space
from afm_cli.search.core.subsolver import TURN
from afm_cli.search.mip.choices import Choices
from afm_cli.search.mip.client import Client
from afm_cli.search.mip.closing_in import close_in, random_cover
from afm_cli.search.mip.cuts import Cuts
from afm_cli.search.mip.formulation import Formulation
from afm_cli.search.mip.parameters import MipParameters
from afm_cli.search.mip.program import Program
from afm_cli.search.mip.stance import Stance
from afm_cli.search.tree.tree import CALL_WORK, Fixings
from afm_cli.support.arrays import Floats
from afm_cli.support.tolerances import REAL_MARGIN, SOLVER_DECIMALS
from afm_cli.support.work import Work

_WEIGHT_OF_HEURISTICS = 2.5  # of a pause, where HiGHS runs searches of its own between them
_HALF_A_STEP = 0.5
_BUILD_WORK, _PROGRAM_WORK = Work(3000, 4), Work(1000, 0.2)
# Its own neighbourhoods and restarts cost more than they gain in a small part.
_IN_A_PART = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
}


class Question(NamedTuple):
    fixings: Fixings
    hint: Floats
    stance: Stance = Stance.ENVELOPE
    is_pump: bool = False  # it asks for the discrete values nearest to the hint, not the cheapest
    is_final: bool = False  # it is the whole model, exactly, so that any gain will do


class Proposal(NamedTuple):
    found: Scored | None = None  # the best that its points have led to
    point: Floats | None = None  # the MIP's last, by column
    is_exhausted: bool = False
    work: float = 0


class Master:
    def __init__(
        self, space: Space, completion: Completion | None, parameters: MipParameters
    ) -> None:
        self._space, self._completion, self._parameters = space, completion, parameters
        self.subproblem = subproblem = completion and completion.as_written
        fixpoint = subproblem and subproblem.new_fixpoint()
        self._graph = subproblem.graph if subproblem and fixpoint else space.graph
        self._fixpoint = fixpoint or space.new_fixpoint()
        box = assembly.box_of(self._fixpoint)
        self.formulation = Formulation(space, self._graph, box)
        derivatives = None if self.formulation.is_exact else self._derivatives()
        self.cuts = Cuts(space, self.formulation, derivatives, box)
        space.budget.work += _BUILD_WORK(len(space.graph.arg))
        is_whole = self.formulation.is_whole[: space.graph.nodes]
        self._choices = Choices(is_whole, box, parameters.excluded)

    def _derivatives(self) -> Derivatives | None:
        if self.subproblem:
            return self.subproblem.derivatives
        return derivatives_of(self._graph, self._space.scorer)

    @property
    def stances(self) -> list[Stance]:
        return list(Stance) if self.formulation.is_nonconvex.any() else [Stance.ENVELOPE]

    def propose(
        self, client: Client, question: Question, most_work: float
    ) -> Generator[None, None, Proposal]:
        """Searches a MIP. It completes the latest point now and then, and the last."""
        parameters = self._parameters
        hint = self._space.scorer.measure(question.hint).copy()
        if (program := self.program(question.fixings, hint, question.stance)) is None:
            return Proposal(is_exhausted=True)
        if question.is_pump:
            program = program._replace(cost=self._choices.distance_from(hint, len(program.cost)))
        weight = 1 if len(question.fixings.nodes) else _WEIGHT_OF_HEURISTICS
        found: list[Scored] = []
        latest = waiting = None
        completed_at, turn_at, misses = 0.0, 0.0, 0
        options, is_a_relaxation = self._options(question), self._is_a_relaxation(question)
        for point in client.search(program, options, weight):
            if is_a_relaxation:
                self._space.bound.estimate(min(client.bound, options["objective_bound"]))
            if point is not None and (question.is_pump or self._beats_the_best(point)):
                latest = waiting = point
            if waiting is not None and client.work > completed_at + parameters.completion_spacing:
                found.append(self.complete(waiting))
                misses += not self._is_as_promised(found[-1], waiting)
                completed_at, waiting = client.work, None
            client.wants_stop = client.work > most_work or misses >= parameters.most_misses
            if client.work > turn_at + TURN or self._space.lanes.handed_out:
                turn_at = client.work
                yield
        if waiting is not None:
            found.append(self.complete(waiting))
        if is_a_relaxation:
            self._space.bound.estimate(min(client.bound, options["objective_bound"]))
        best = min(found, key=lambda each: each[:2], default=None)
        return Proposal(best, latest, client.is_exhausted, client.work)

    def _is_a_relaxation(self, question: Question) -> bool:
        """Whether its program has every solution of the model, so that HiGHS's bound is one."""
        is_whole = not len(question.fixings.nodes) and not self._choices.has_tried_any
        is_plain = question.stance == Stance.ENVELOPE and not question.is_pump
        return is_whole and is_plain and not self.formulation.has_guessed_a_bound

    @cached_property
    def convex_minimum(self) -> Floats | None:
        """The minimum with nothing whole, by node, if the model is curved and convex."""
        space, formulation = self._space, self.formulation
        if not self.subproblem or formulation.is_exact or formulation.is_nonconvex.any():
            return None
        point = self.subproblem.relaxed(space.start)
        self.cuts.add_at(point)
        return space.scorer.measure(point).copy()

    def relaxed_minimum(self, client: Client) -> Floats | None:
        """The minimum with nothing whole, by node. HiGHS finds it unless a local solver can."""
        if self.convex_minimum is not None:
            return self.convex_minimum
        return self.linear_minimum(client, np.zeros(self._graph.nodes))

    def linear_minimum(self, client: Client, surcharges: Floats) -> Floats | None:
        """The linear program's minimum, with `surcharges` added to the cost. Both are by node."""
        if (program := self.program(Fixings(), self._space.start, Stance.ENVELOPE)) is None:
            return None
        program.cost[: len(surcharges)] += surcharges
        points = list(client.search(program._replace(is_whole=np.zeros_like(program.is_whole)), {}))
        return None if not points or points[-1] is None else points[-1][: self._graph.nodes]

    def _options(self, question: Question) -> dict[str, Any]:
        options: dict[str, Any] = {"random_seed": new_seed(self._space.rng)}
        if not question.is_pump:
            options["objective_bound"] = self._cutoff(question.is_final)
        if not self.formulation.is_exact:
            options["mip_rel_gap"] = self._parameters.gap
        return options | (_IN_A_PART if len(question.fixings.nodes) else {})

    def _is_as_promised(self, found: Scored, point: Floats) -> bool:
        """Whether a point costs about what the approximation said. If not, that has to learn."""
        promised = self._space.flat.true_cost(point[self._graph.cost])
        allowed = self._parameters.promise * max(abs(found.cost), to_float(self._space.flat.unit))
        is_near = not found.violation and found.cost < promised + allowed
        return self.formulation.is_exact or is_near

    def program(self, fixings: Fixings, hint: Floats, stance: Stance) -> Program | None:
        fixpoint, domains, cutoff = self._fixpoint, self._fixpoint.domains, self._cutoff()
        outer, began = domains.open_level(), domains.work
        holds = fixings.apply(fixpoint) and fixpoint.propagate()
        if holds and stance in (Stance.NEARBY, Stance.COVERED):
            rng, is_nearby = self._space.rng, stance == Stance.NEARBY
            reach = log_uniform(rng, *self._parameters.reaches) if is_nearby else 0
            cover = random_cover(self.formulation, fixpoint, rng)
            close_in(self._graph, fixpoint, cover, hint, reach)
        box = assembly.box_of(fixpoint)
        domains.undo_level(outer)
        self._space.budget.work += CALL_WORK(domains.work - began)
        if not holds or box[0][self._graph.cost] > cutoff:
            return None
        at = hint if stance == Stance.LINEARISED else None
        cuts = self.cuts.rows().plus(self._choices.exclusions(box))
        program = self.formulation.program(box, fixings.nodes, cuts, at)
        self._space.budget.work += _PROGRAM_WORK(len(program.rows.value))
        return program

    def _beats_the_best(self, point: Floats) -> bool:
        return bool(point[self._graph.cost] <= self._cutoff())

    def _cutoff(self, is_final: bool = True) -> float:
        """The cost that a point has to beat. A search that is not final asks for a clear gain."""
        self._space.run.check_pending()
        cutoff = self._space.cutoff.now()
        if cutoff == math.inf or self._graph.is_whole[self._graph.cost]:
            return cutoff + _HALF_A_STEP
        return cutoff if is_final else cutoff - self._parameters.least_gain * abs(cutoff)

    def complete(self, point: Floats, is_minimum: bool = True) -> Scored:
        """Hands a MIP's point to the run. `is_minimum` if HiGHS has chosen its reals."""
        space, values = self._space, point[: self._graph.nodes].copy()
        given = values[: space.n]
        variables = np.where(space.graph.is_real, given.round(SOLVER_DECIMALS), given.round())
        values[: space.n] = variables.clip(space.lower[: space.n], space.upper[: space.n])
        if self._completion:
            found = self._completion.complete(values, is_minimum and self._is_settled(values))
        else:
            space.run.offer(found := space.scorer.scored(values))
        if not self.formulation.is_exact:
            self._choices.note(values)
            self.cuts.add_at(values)
            if found.violation < math.inf:
                self.cuts.add_at(space.flat.values(found.point))
        return found

    def _is_settled(self, values: Floats) -> bool:
        """Whether the reals are the best for the true model too."""
        promised = values[self._graph.cost]
        cost = self._space.scorer.measure(values)[self._graph.cost]
        return self.formulation.is_exact and cost <= promised + REAL_MARGIN * max(1, abs(promised))
