"""Branch and bound on the linear relaxation: best bound first, with a dive from each box."""

import math
from collections.abc import Generator
from heapq import heappop, heappush
from itertools import count

import numpy as np

from afm_cli.relaxation.linear import LinearAnswer, Relaxation
from afm_cli.search.core.space import Space
from afm_cli.search.core.subsolver import Steps, Subsolver
from afm_cli.search.tree.boxes import OpenBox, Splitter
from afm_cli.search.tree.candidates import Completer, RelaxedPoints
from afm_cli.search.tree.parameters import BranchAndBoundParameters
from afm_cli.search.tree.pseudocosts import Pseudocosts
from afm_cli.search.tree.spatial import SpatialRule
from afm_cli.support.arrays import Floats
from afm_cli.support.tolerances import ALMOST_WHOLE, FARTHEST, SAFETY
from afm_cli.support.work import TICKS, Work

_BOX_WORK = Work(150, 1 / TICKS)


class BranchAndBound(Subsolver):
    def __init__(
        self, space: Space, completer: Completer | None, parameters: BranchAndBoundParameters
    ) -> None:
        self._space, self._parameters = space, parameters
        self._relaxation = Relaxation(space.graph, space.flat.restated, space.flat.forms)
        self._fixpoint = space.new_fixpoint()
        domains = self._fixpoint.domains
        self._lower, self._upper = np.asarray(domains.lower), np.asarray(domains.upper)
        self._pseudocosts = Pseudocosts(space)
        self._spatial = SpatialRule(space, domains, self._relaxation, parameters)
        self._splitter = Splitter(space.graph.is_real, parameters)
        self._candidates = RelaxedPoints(space, completer, parameters)

        root = OpenBox(
            -math.inf, -1, space.bound.flat_cost, space.lower[: space.n], space.upper[: space.n]
        )
        self._dive, self._setbacks = [root], 0
        self._open: list[OpenBox] = []  # a heap
        self._undecided = math.inf  # the least bound of the boxes that were given up
        self._progress = 0.0

    @property
    def progress(self) -> float:
        return self._progress

    def steps(self) -> Steps:
        space, parameters = self._space, self._parameters
        for turn in count():
            is_full = len(self._open) * space.n > parameters.most_cells
            if not self._dive and (not self._open or is_full):
                break
            box = self._dive.pop() if self._dive else heappop(self._open)
            self._keep((yield from self._visit(box)))
            spacing = 1 + len(self._open) // parameters.bound_spacing
            if turn < parameters.eager_boxes or turn % spacing == 0:
                bounds = [each.bound for each in (*self._open, *self._dive)]
                space.bound.raise_to(min([self._undecided, *bounds]))
            space.budget.tick()
            yield
        if not self._open and self._undecided > self._candidates.stretched_cutoff:
            self._candidates.submit_stretched()
            space.bound.raise_to(self._undecided)

    def _keep(self, children: list[OpenBox]) -> None:
        self._dive += children[::-1]
        self._setbacks += not children
        if not self._dive or not self._is_worth_diving(self._dive[-1], has_failed=not children):
            while self._dive:
                heappush(self._open, self._dive.pop())
            self._setbacks = 0

    def _is_worth_diving(self, box: OpenBox, has_failed: bool) -> bool:
        """What HiGHS rules out with no proof waits until all else is done. A dive that has failed
        goes on nearby, while that is well below the best cost."""
        bound, parameters = self._space.bound.flat_cost, self._parameters
        is_near = box.estimate - bound < parameters.near * (
            self._candidates.stretched_cutoff - bound
        )
        may_go_on = not has_failed or (is_near and self._setbacks <= parameters.setbacks)
        return may_go_on and self._may_gain(box.estimate)

    def _may_gain(self, estimate: float) -> bool:
        return estimate <= self._candidates.stretched_cutoff and estimate < math.inf

    def _visit(self, box: OpenBox) -> Generator[None, None, list[OpenBox]]:
        """Bounds a box, and gives its two halves, or none if it is done with."""
        domains, cutoff = self._fixpoint.domains, self._space.cutoff.now()
        outer, began, children = domains.open_level(), domains.work, []
        if box.bound <= cutoff and self._fixpoint.enter(box.lower, box.upper, cutoff):
            answer = yield from self._relax(is_root=box.depth == 0)
            self._learn(box, answer)
            bound = max(box.bound, answer.bound, self._lower[self._space.graph.cost])
            if not self._is_pruned(bound) and self._fix_by_reduced_costs(answer):
                children = self._branch(box._replace(bound=bound), answer)
        domains.undo_level(outer)
        self._space.budget.count(1, _BOX_WORK(domains.work - began))
        self._progress += 0 if children else 0.5**box.depth
        return children

    def _relax(self, is_root: bool) -> Generator[None, None, LinearAnswer]:
        """Solves the LP, and again while new tangents or cuts tighten it."""
        space, relaxation = self._space, self._relaxation
        rounds = self._parameters.root_rounds if is_root else self._parameters.rounds
        for _ in range(self._parameters.most_calls):
            answer = relaxation.solve(self._lower, self._upper)
            space.budget.work += relaxation.take_work()
            if answer.point is None or answer.estimate > space.cutoff.now():
                break
            if answer.is_final:
                has_tangents, rounds = relaxation.sharpen(answer.point), rounds - 1
                has_cuts = rounds > 0 and is_root and relaxation.cut(answer.point)
                if not rounds or not (has_cuts or has_tangents):
                    break
            if is_root:
                space.bound.raise_to(answer.bound)
            space.budget.tick()
            yield
        return answer

    def _learn(self, box: OpenBox, answer: LinearAnswer) -> None:
        gain = min(answer.estimate, self._space.cutoff.now()) - box.estimate
        if box.variable is not None and math.isfinite(gain):
            self._pseudocosts.learn(box.variable, box.side, max(gain, 0) / box.distance)

    def _is_pruned(self, bound: float) -> bool:
        if self._is_ruled_out(bound):
            return True
        needs_stretching = bound > self._candidates.stretched_cutoff
        if needs_stretching:
            self._undecided = min(self._undecided, bound)
        return needs_stretching

    def _is_ruled_out(self, bound: float) -> bool:
        return bound > self._space.cutoff.now() or bound == math.inf or self._is_listed(bound)

    def _is_listed(self, bound: float) -> bool:
        """With --top and reals: whether the box is one choice, whose best point is known."""
        space, lower, upper = (
            self._space,
            self._lower[: self._space.n],
            self._upper[: self._space.n],
        )
        if space.run.ranking.wanted == 1 or ((lower < upper) & ~space.graph.is_real).any():
            return False
        rival = space.run.ranking.rival_of(tuple(space.flat.point(lower)))
        return rival is not None and bound > space.cutoff.to_beat(rival.cost)

    def _fix_by_reduced_costs(self, answer: LinearAnswer) -> bool:
        """Narrows the variables by their reduced costs. False if that leaves no point."""
        cutoff, n = self._space.cutoff.now(), self._space.n
        room = cutoff - answer.bound
        if answer.reduced is None or room == math.inf:
            return True
        reduced, lower, upper = answer.reduced[:n], self._lower[:n], self._upper[:n]
        reach = (room + SAFETY * abs(answer.bound)) / np.abs(reduced) * (1 + ALMOST_WHOLE)
        low = np.where(reduced < 0, upper - reach - SAFETY * np.abs(upper), lower)
        high = np.where(reduced > 0, lower + reach + SAFETY * np.abs(lower), upper)
        return self._fixpoint.enter(low, high, cutoff)

    def _branch(self, box: OpenBox, answer: LinearAnswer) -> list[OpenBox]:
        n = self._space.n
        box = box._replace(lower=self._lower[:n].copy(), upper=self._upper[:n].copy())
        point = self._point_in(box, answer)
        j = self._pseudocosts.choose(point)
        if box.depth == 0 or (j is None and self._may_gain(answer.estimate)):
            self._candidates.try_point(point)
        if j is None:
            j = self._spatial.choose(box.lower, box.upper, answer.point is not None)
        if j is not None and abs(point[j]) <= FARTHEST:
            box = box._replace(estimate=max(answer.estimate, box.estimate))
            return self._splitter.halves(box, j, point[j])
        is_one_point = j is None and not self._space.flat.has_reals
        is_decided = is_one_point and self._space.is_decided_by_check(point.round())
        if not is_decided and not self._is_ruled_out(box.bound):
            self._give_up(box)
        return []

    def _give_up(self, box: OpenBox) -> None:
        """Leaves a box undecided, unless fractions give the bound that doubles could not."""
        bound = max(box.bound, self._relaxation.exact_bound())
        self._space.budget.work += self._relaxation.take_work()
        if not self._is_ruled_out(bound):
            self._undecided = min(self._undecided, bound)

    def _point_in(self, box: OpenBox, answer: LinearAnswer) -> Floats:
        reach = self._parameters.open_reach
        middle = (box.lower.clip(-reach, None) + box.upper.clip(None, reach)) / 2
        point = middle if answer.point is None else answer.point[: self._space.n]
        return point.clip(box.lower, box.upper)
