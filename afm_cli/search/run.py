"""The state that every method shares: the count, the budget and the best points so far."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np

from afm_cli.arrays import Floats, Ints, Points
from afm_cli.evaluation.checker import Checker, Verdict
from afm_cli.late import working_clock
from afm_cli.operators.numbers import Number, to_float
from afm_cli.search.fallback import Fallback
from afm_cli.search.options import Options, gap
from afm_cli.search.ranking import Checked, Ranking

if TYPE_CHECKING:
    from afm_cli.evaluation.evaluator import Evaluator

_PULSE_SECONDS = 0.1
_BATCH_WORK = 15
_FIRST_TURN, _TURN_SHARE = 150, 0.1
_BARELY = 1e-300  # the violation of a point that fails only the exact check
_REJECTED_BYTES = 2_000_000


class Stop(Exception):
    """Ends a run from any depth. Its argument is the `stop_reason`."""


class Scored(NamedTuple):
    """A point with its floating-point score. Less is better: violation first, then cost."""

    violation: float
    cost: float
    point: Points

    def beats(self, other: "Scored") -> bool:
        return self[:2] < other[:2]


class Listener(Protocol):
    def improved(self, solution: Checked, how: str, evaluations: int, seconds: float) -> None: ...
    def stuck_outside(self, point: Ints, evaluations: int, seconds: float) -> None: ...
    def pulse(
        self, evaluations: int, seconds: float, ruled_out: float | None, bound: Number | None
    ) -> bool:
        """True asks the run to stop."""


class Run:
    def __init__(
        self,
        checker: Checker,
        make_evaluator: Callable[[], "Evaluator"],
        options: Options,
        start: Points,
        goal: float,
        listener: Listener,
    ) -> None:
        """`goal` is the cost at which to stop."""
        self.checker = checker
        self.fallback: Fallback | None = None  # while there is a more tolerant reading
        self._make_evaluator = make_evaluator
        self.options = options
        self.start = start
        self.goal = goal
        self.evaluations = 0
        self.work = 0.0  # estimated microseconds: a clock that is the same on every machine
        self.how = "descent"  # what the method is doing, for the table
        self.best = Scored(math.inf, math.inf, start)  # becomes a solution through `check_pending`
        self.ranking = Ranking(options.top or 1)
        self.ruled_out: float | None = None
        self.bound: Number | None = None  # no point outside the ranking costs less
        self._checked = self.best
        self._found = self.how, 0, 0.0
        self._listener = listener
        self._rejected = set[bytes]()  # points that only floating point calls feasible
        self._undecided = set[tuple[float, ...]]()  # each has cost a check with the most digits
        self._began = working_clock()
        self._next_pulse = self._check_seconds = 0.0

    def start_clock(self) -> None:
        """Loading and compiling do not count."""
        self._began, self.work = working_clock(), 0.0

    @cached_property
    def evaluator(self) -> "Evaluator":
        """Only some methods score in batches."""
        return self._make_evaluator()

    @property
    def top(self) -> Ints:
        return self.evaluator.axes.top

    @property
    def seconds(self) -> float:
        return working_clock() - self._began

    @property
    def room(self) -> float:
        """How many more evaluations the budget allows."""
        return (self.options.max_evaluations or math.inf) - self.evaluations

    @property
    def is_checked(self) -> bool:
        return self.best is self._checked

    def count(self, evaluations: int, work: float = 0) -> None:
        self.evaluations += int(min(evaluations, self.room))
        self.work += work

    def tick(self) -> None:
        """Raises Stop once the run should end."""
        seconds = self.seconds
        if self.room <= 0:
            raise Stop("max_evaluations")
        # The best point may still need its exact check, which is slow on a very large problem.
        if seconds + self._check_seconds / 2 >= (self.options.time_limit or math.inf):
            raise Stop("time_limit")
        if seconds >= self._next_pulse:
            self._next_pulse = seconds + _PULSE_SECONDS
            if self._listener.pulse(self.evaluations, seconds, self.ruled_out, self.bound):
                raise Stop("interrupted")

    def score(self, points: Ints) -> tuple[Floats, Floats]:
        """Cost and violation of each column, counted, with the best one noticed."""
        return self._score(
            points.shape[1],
            lambda part: self.evaluator.rows(points[:, part]),
            lambda k: points[:, k],
        )

    def score_moves(self, point: Ints, axes: Ints, targets: Ints) -> tuple[Floats, Floats]:
        """The same for `point` with its coordinate axes[k] set to targets[k], k by k."""

        def rows(part: slice) -> Floats:
            return self.evaluator.rows_after_moves(point[:, None], axes[part], targets[part, None])

        def moved(k: int) -> Ints:
            neighbour = point.copy()
            neighbour[axes[k]] = targets[k]
            return neighbour

        return self._score(len(axes), rows, moved)

    def _score(
        self, count: int, rows: Callable[[slice], Floats], point: Callable[[int], Ints]
    ) -> tuple[Floats, Floats]:
        """A slice at a time, so that the budget and the memory hold however large the batch."""
        evaluator, (cost, violation) = self.evaluator, np.empty((2, count))
        for first in range(0, count, evaluator.width):
            size = int(min(evaluator.width, count - first, self.room))
            part = slice(first, first + size)
            cost[part], violation[part] = evaluator.totals(rows(part))
            self.count(size, _BATCH_WORK + evaluator.call_work + size * evaluator.point_work)
            k = first + best_of(cost[part], violation[part])
            while violation[k] == 0 and self._rejected and point(k).tobytes() in self._rejected:
                violation[k] = _BARELY
                k = first + best_of(cost[part], violation[part])
            if (violation[k], cost[k]) < self.best[:2]:
                self.notice(Scored(float(violation[k]), float(cost[k]), point(k)))
            self.tick()
        if self.ranking.wanted > 1:
            self.ranking.shortlist(cost, violation, point)
        return cost, violation

    def notice(self, candidate: Scored) -> None:
        if candidate.beats(self.best):
            self.best = candidate._replace(point=candidate.point.copy())
            self._found = self._now()
            if candidate.violation == 0 and candidate.cost <= self.goal:
                self.check_pending()

    def offer(self, candidate: Scored) -> None:
        """A point that may be the best, or else one of the runners-up."""
        if candidate.point.tobytes() not in self._rejected:
            self.notice(candidate)
            if self.ranking.wanted > 1 and not candidate.violation:
                self.ranking.shortlist(
                    np.array([candidate.cost]), np.zeros(1), lambda _: candidate.point
                )

    def turn_length(self, longest: float) -> float:
        """The work for a subsolver's next turn. Early ones are short, as many runs end early."""
        return min(_FIRST_TURN + _TURN_SHARE * self.work, longest)

    def stop_if_close(self) -> None:
        if self.options.gap is not None and self.ranking.solutions and self.bound is not None:
            found = gap(to_float(self.ranking.solutions[0].cost), to_float(self.bound))
            if found <= self.options.gap:
                raise Stop("gap")

    def _now(self) -> tuple[str, int, float]:
        return self.how, self.evaluations, self.seconds

    def check_pending(self, now: bool = False) -> None:
        """Checks the best point exactly and reports it, dated `now` or when it was found."""
        if not self.is_checked:
            self._check_best(now)
        self.check_runners_up()

    def check_runners_up(self) -> None:
        for point in self.ranking.take_shortlist() if self.is_checked else ():
            self.submit(point)
            self.tick()

    def _check_best(self, now: bool) -> None:
        candidate, self.best = self.best, self._checked
        if candidate.violation > 0:
            self.best = self._checked = candidate
        elif self.submit(candidate.point, None if now else self._found).cost is not None:
            # A gain in the last bit alone is no step, but it must not be found again and again.
            self.best = self._checked = min(candidate, self.best, key=lambda each: each[:2])
        else:
            if len(self._rejected) * candidate.point.nbytes > _REJECTED_BYTES:
                self._rejected.clear()
            self._rejected.add(candidate.point.tobytes())
            if not self.ranking.solutions:
                self.best = self._checked = candidate._replace(violation=_BARELY)

    def submit(self, point: Points, found: tuple[str, int, float] | None = None) -> Verdict:
        """The only way into the ranking."""
        indices = tuple(point.tolist())
        if indices in self.ranking.costs:
            return Verdict(self.ranking.costs[indices], is_certain=True)
        if indices in self._undecided:
            return Verdict(None, is_certain=False)
        began = self.seconds
        verdict = self.checker.check(indices)
        self._check_seconds = self.seconds - began
        self.work += self.checker.work
        if not verdict.is_certain and len(self._undecided) * point.nbytes < _REJECTED_BYTES:
            self._undecided.add(indices)
        if verdict.cost is not None:
            self._list(Checked(verdict.cost, indices), point, found or self._now())
        return verdict

    def notice_near_miss(self, candidate: Scored) -> None:
        """For a point that doubles call feasible, but that has no form which passes the check."""
        self.notice(candidate._replace(violation=_BARELY))
        if self.fallback and not self.ranking.solutions:
            self.fallback.consider(candidate.point, self.work)
            self.work += self.checker.work

    def _list(self, solution: Checked, point: Points, found: tuple[str, int, float]) -> None:
        if self.ranking.add(solution):
            self.best = self._checked = Scored(0.0, to_float(solution.cost), point.copy())
            self._listener.improved(solution, *found)
            if solution.cost <= self.goal:
                raise Stop("target")

    @property
    def should_fall_back(self) -> bool:
        return not self.ranking.solutions and bool(
            self.fallback and self.fallback.is_due(self.work)
        )

    def fall_back(self) -> None:
        """Goes on with the tolerant reading of the problem."""
        assert self.fallback and not self.ranking.solutions
        self.checker, self.fallback = self.fallback.checker, None
        self.bound = self.ruled_out = None
        self._rejected.clear()
        self._undecided.clear()

    def end_step(self, minimiser: Ints) -> None:
        """Ends a round of a literal method, which adopts its best point only then."""
        self.check_pending(now=True)
        if not self.ranking.solutions:
            self._listener.stuck_outside(minimiser, self.evaluations, self.seconds)


def best_of(cost: Floats, violation: Floats) -> int:
    least = violation.min()
    return int(np.where(violation == least, cost, np.inf).argmin() if least < np.inf else 0)
