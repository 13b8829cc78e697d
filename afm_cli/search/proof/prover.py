"""Branch and bound over boxes, with the run's best point as the cut-off."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from itertools import count

import numpy as np

from afm_cli.arrays import Floats, Ints
from afm_cli.operators.intervals import enclosing
from afm_cli.operators.numbers import EPSILON, Number, to_float
from afm_cli.reasoning.relaxation import Relaxation, is_relaxable
from afm_cli.reasoning.sieve import Sieve
from afm_cli.search.proof.boxes import Boxes, Stack, join
from afm_cli.search.run import Run, Stop

_BATCH_CELLS = 60_000  # of the interval table
_DIVE = 8  # steps depth first
_MOST_DOUBTS = 500
_STEPS_BEFORE_RELAXING = 10
_STACK_CELLS = 4_000_000  # 64 MB; past half of it the search dives one box at a time


class _TooManyDoubts(Exception):
    pass


class Prover:
    """Every point outside the stack is infeasible, no better than the cut-off, or reported."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._axes = run.compiled.axes
        self._enclosure = enclosure = run.compiled.enclosure
        low, high = np.zeros_like(run.top), run.top.copy()
        if run.ranking.wanted == 1:  # one value of an unused variable stands for all
            unused = np.ones(len(low), dtype=bool)
            unused[[node.value for node in enclosure.row_of if node.op == "variable"]] = False
            low[unused] = high[unused] = run.start[unused]
        self._root = Boxes(low[:, None], high[:, None], np.array([-np.inf]))
        self._stack = Stack(self._root)
        self._in_hand = math.inf  # the bound of the boxes that a step has taken off the stack
        self._doubts: list[float] = []  # those of points that rounding may have wrongly failed
        self._batch = max(1, _BATCH_CELLS // enclosure.height)
        self._point_work = run.compiled.evaluator.point_work + len(run.top) / 100
        self._relaxation: Relaxation | None = None
        self._limit_for: tuple[Number, float] = (math.inf, math.inf)

    @cached_property
    def _sieve(self) -> Sieve:
        self._run.work += 4 * self._enclosure.height
        return Sieve(self._run.compiled)

    def can_finish_within(self, work: float) -> bool:
        """Whether even plain enumeration of what is left would."""
        return self._stack.log_volume <= math.log(work / self._point_work)

    @property
    def bound(self) -> Number:
        """No point outside the run's solutions costs less, the margin aside."""
        bound = min(self._stack.bound, self._in_hand, *self._doubts)
        if bound > self._limit() or bound == math.inf:
            return self._run.ranking.cutoff
        scale = self._run.compiled.cost.denominator
        if scale and bound > -math.inf:
            return Fraction(math.ceil(Fraction(bound) * scale), scale)
        return bound if abs(bound) > 1e-290 else 0  # outward rounding never leaves a plain 0

    def steps(self) -> Iterator[None]:
        """Stops the run when no box is left. Ends if memory runs out, or a doubt remains."""
        run = self._run
        relaxable = is_relaxable(run.compiled)
        for number in count():
            if relaxable and number >= _STEPS_BEFORE_RELAXING and run.ranking.cutoff < math.inf:
                relaxable = False
                self._relax()
            if number % _DIVE == _DIVE - 1 and self._stack.cells < _STACK_CELLS / 16:
                self._stack.bring_best_to_top(self._batch)  # or the reported bound would never rise
                run.work += self._stack.cells / 100
            try:
                self._advance()
            except _TooManyDoubts:
                return
            if not self._stack and self.bound >= run.ranking.cutoff:
                raise Stop("proved")
            if not self._stack or self._stack.cells > _STACK_CELLS:
                return
            run.tick()
            yield

    def _advance(self) -> None:
        """Settles or splits one batch of boxes."""
        run, stack = self._run, self._stack
        boxes = stack.pop(self._batch if stack.cells < _STACK_CELLS / 2 else 1)
        self._in_hand = float(boxes.bound.min())
        boxes = boxes.select(boxes.bound <= self._limit())
        small = boxes.log_volume() <= math.log(self._worth_enumerating(boxes.number))
        if small.any():
            self._enumerate(boxes.select(small))
        boxes = boxes.select(~small)
        boxes = self._narrow(boxes.halves((boxes.high - boxes.low).argmax(axis=0)))
        stack.push(boxes.best_last())
        self._in_hand = math.inf
        run.ruled_out = 1 - stack.share

    def _relax(self) -> None:
        """Setting the relaxation up takes longer than most small proofs, so it comes late."""
        run = self._run
        root = self._narrow(self._root)
        if root.number:
            ends = self._axes.enclose(root.low, root.high)
            self._relaxation = Relaxation(run.compiled, self._sieve.errors, *ends)
            self._relaxation.tune(to_float(run.ranking.cutoff), rounds=60)
            run.work += 8000 + 5 * self._enclosure.height + 3 * len(run.top) ** 2

    def _limit(self) -> float:
        """A box matters only if it may hold a point that costs at most this."""
        cutoff = self._run.ranking.cutoff
        if cutoff != self._limit_for[0]:
            scale = self._run.compiled.cost.denominator
            gap = max(Fraction(self._margin(cutoff)), Fraction(1, scale) if scale else 0)
            self._limit_for = cutoff, float(enclosing([Fraction(cutoff) - gap])[1][0])
        return self._limit_for[1]

    def _margin(self, cutoff: Number) -> float:
        """Intervals cannot tell a tie from a gain within their own rounding error."""
        point = np.array(self._run.ranking.solutions[-1].point)[:, None]
        table = self._enclosure.forward(*self._axes.enclose(point, point))[:2]
        least, most = self._enclosure.cost_bounds(*table)
        size = abs(to_float(cutoff))
        noise = max(float(most[0] - least[0]), EPSILON * size)
        return min(1e-9, 1e-12 * max(1, size), 4 * noise)

    def _worth_enumerating(self, boxes: int) -> float:
        """The number of points that cost as much to score as a box costs to bound further."""
        bounding = self._enclosure.box_work + self._enclosure.call_work / max(boxes, 1)
        return max(1.5, 4 * bounding / self._point_work)

    def _narrow(self, boxes: Boxes) -> Boxes:
        """A box that shrinks by half gets a second pass."""
        if self._relaxation and boxes.number:
            self._run.work += 200 + boxes.low.size / 10
            ends = self._axes.enclose(boxes.low, boxes.high)
            boxes = self._shrunk(boxes, *self._relaxation.narrow(*ends, self._limit()))[1]
        before, boxes = self._by_intervals(boxes)
        again = boxes.log_volume() < before.log_volume() - 0.6
        return join([boxes.select(~again), self._by_intervals(boxes.select(again))[1]])

    def _by_intervals(self, boxes: Boxes) -> tuple[Boxes, Boxes]:
        if not boxes.number:
            return boxes, boxes
        enclosure = self._enclosure
        self._run.count(boxes.number, enclosure.call_work + boxes.number * enclosure.box_work)
        columns, *found = enclosure.narrow(
            *self._axes.enclose(boxes.low, boxes.high), self._limit()
        )
        return self._shrunk(boxes.select(columns), *found)

    def _shrunk(
        self, boxes: Boxes, least: Floats, most: Floats, bound: Floats
    ) -> tuple[Boxes, Boxes]:
        """The boxes that survive new bounds on their values and cost: as they were, and cut."""
        first, last = self._axes.indices_within(least, most)
        cut = Boxes(
            np.fmax(first, boxes.low), np.fmin(last, boxes.high), np.fmax(bound, boxes.bound)
        )
        alive = (cut.low <= cut.high).all(axis=0) & (cut.bound <= self._limit())
        cut = cut.select(alive)
        return boxes.select(alive), Boxes(cut.low.astype(int), cut.high.astype(int), cut.bound)

    def _enumerate(self, boxes: Boxes) -> None:
        run = self._run
        for points in boxes.points(run.compiled.evaluator.width):
            size = points.shape[1]
            if size > run.room:
                run.score(points)  # as many as the budget allows, and there the run stops
            run.count(size, 40 + run.compiled.evaluator.call_work + size * self._point_work)
            suspects = self._sieve.roughly(points, self._limit())
            while suspects.shape[1]:
                limit = self._limit()
                self._check(suspects[:, : self._batch])
                suspects = suspects[:, self._batch :]
                if suspects.shape[1] and self._limit() < limit:
                    suspects = self._sieve.roughly(suspects, self._limit())
            run.tick()

    def _check(self, suspects: Ints) -> None:
        run = self._run
        run.work += (self._enclosure.call_work + suspects.shape[1] * self._enclosure.box_work) / 3
        suspects, bounds = self._sieve.closely(suspects, self._limit())
        for column in bounds.argsort(kind="stable"):
            if bounds[column] > self._limit():
                break
            if not run.submit(suspects[:, column]).is_certain:
                self._doubts.append(float(bounds[column]))
                if len(self._doubts) > _MOST_DOUBTS:
                    raise _TooManyDoubts
            run.tick()
