"""The state that every method shares: the count, the budget and the best points so far."""

import math
from bisect import insort
from collections.abc import Callable
from time import perf_counter
from typing import NamedTuple, Protocol

import numpy as np

from afm_cli.arrays import Floats, Ints
from afm_cli.evaluation.compiled import Compiled
from afm_cli.expressions.scalars import to_float
from afm_cli.expressions.tree import Number
from afm_cli.search.options import Options

_PULSE_SECONDS = 0.1


class Stop(Exception):
    """Ends a run from any depth. Its argument is the `stop_reason`."""


class Scored(NamedTuple):
    """A point with its floating-point score. Less is better: violation first, then cost."""

    violation: float
    cost: float
    point: Ints

    def beats(self, other: "Scored") -> bool:
        return self[:2] < other[:2]


class Checked(NamedTuple):
    """A solution with its exact cost."""

    cost: Number
    point: tuple[int, ...]


class Listener(Protocol):
    def improved(self, solution: Checked, how: str, evaluations: int, seconds: float) -> None: ...
    def stuck_outside(self, point: Ints, evaluations: int, seconds: float) -> None: ...
    def pulse(self, evaluations: int, seconds: float, ruled_out: float | None) -> bool:
        """True asks the run to stop."""


class Run:
    def __init__(
        self, compiled: Compiled, options: Options, start: Ints, goal: float, listener: Listener
    ) -> None:
        """`goal` is the cost at which to stop."""
        self.compiled = compiled
        self.evaluator = compiled.evaluator
        self.top = compiled.axes.top
        self.options = options
        self.start = start
        self.goal = goal
        self.evaluations = 0
        self.work = 0.0  # estimated microseconds: a clock that is the same on every machine
        self.how = "descent"  # what the method is doing, for the table
        self.best = Scored(math.inf, math.inf, start)  # becomes a solution through `settle`
        self.solutions: list[Checked] = []  # the best, in order; as many as --top asks for
        self.ruled_out: float | None = None
        self.met_overflow = False
        self._settled = self.best
        self._found = (0, 0.0)
        self._listener = listener
        self._checked: set[tuple[int, ...]] = set()
        self._rejected = np.empty(0, dtype=int)  # hashes of points that only floats call feasible
        self._hash_weights = np.cumprod(np.full(len(start), 0x5851F42D4C957F2D))
        self._began = perf_counter()
        self._next_pulse = 0.0

    @property
    def seconds(self) -> float:
        return perf_counter() - self._began

    @property
    def room(self) -> float:
        """How many more evaluations the budget allows."""
        return (self.options.max_evaluations or math.inf) - self.evaluations

    @property
    def cutoff(self) -> Number:
        """The cost that a point has to beat to be reported."""
        return self.solutions[-1].cost if len(self.solutions) == (self.options.top or 1) else math.inf

    def count(self, evaluations: int, work: float = 0) -> None:
        self.evaluations += int(min(evaluations, self.room))
        self.work += work

    def tick(self) -> None:
        """Raises Stop once the run should end."""
        seconds = self.seconds
        if self.room <= 0:
            raise Stop("max_evaluations")
        if seconds >= (self.options.time_limit or math.inf):
            raise Stop("time_limit")
        if seconds >= self._next_pulse:
            self._next_pulse = seconds + _PULSE_SECONDS
            if self._listener.pulse(self.evaluations, seconds, self.ruled_out):
                raise Stop("interrupted")

    def score(self, points: Ints) -> tuple[Floats, Floats]:
        """Cost and violation of each column, counted, with the best one noticed."""
        return self.score_lazily(points.shape[1], lambda columns: points[:, columns])

    def score_lazily(self, count: int, make: Callable[[slice], Ints]) -> tuple[Floats, Floats]:
        """The same for points that are made a slice at a time, as all might not fit in memory."""
        cost, violation = np.empty(count), np.empty(count)
        for first in range(0, count, self.evaluator.width):
            size = int(min(self.evaluator.width, count - first, self.room))
            columns = slice(first, first + size)
            points = make(columns)
            cost[columns], violation[columns] = self.evaluator.score(points)
            self.count(size, self.evaluator.call_work + size * self.evaluator.point_work)
            self.notice_best(points, cost[columns], violation[columns])
            self.tick()
        return cost, violation

    def notice_best(self, points: Ints, cost: Floats, violation: Floats) -> None:
        if len(self._rejected):
            violation[np.isin(self._hash_weights @ points, self._rejected)] += 1e-300
        winner = best_of(cost, violation)
        self.notice(Scored(float(violation[winner]), float(cost[winner]), points[:, winner]))

    def notice(self, candidate: Scored) -> None:
        if candidate.beats(self.best):
            self.best = candidate._replace(point=candidate.point.copy())
            self._found = self.evaluations, self.seconds
            if candidate.violation == 0 and candidate.cost <= self.goal:
                self.settle()

    def settle(self, now: bool = False) -> None:
        """Checks the best point exactly and reports it, dated `now` or when it was found."""
        if self.best is self._settled:
            return
        candidate, self.best = self.best, self._settled
        if candidate.violation > 0:
            self.best = self._settled = candidate
        elif self.submit(candidate.point, None if now else self._found):
            # A gain in the last bit alone is no step, but it must not be found again and again.
            self.best = self._settled = min(candidate, self.best, key=lambda each: each[:2])
        else:
            self._rejected = np.append(self._rejected[-999:], self._hash_weights @ candidate.point)
            if not self.solutions:
                self.best = self._settled = candidate._replace(violation=1e-300)

    def submit(self, point: Ints, found: tuple[int, float] | None = None) -> bool:
        """The only way into `solutions`. Says whether the point is exactly feasible."""
        indices = tuple(point.tolist())
        if indices in self._checked:
            return True
        cost, overflow = self.compiled.checker.check(indices)
        self.work += 10 + self.compiled.checker.size * 1.5
        self.met_overflow |= overflow
        if cost is None or cost >= self.cutoff:
            return cost is not None
        solution = Checked(cost, indices)
        insort(self.solutions, solution, key=lambda each: each.cost)
        self._checked.add(indices)
        if len(self.solutions) > (self.options.top or 1):
            self._checked.remove(self.solutions.pop().point)
        if self.solutions[0] is solution:
            self.best = self._settled = Scored(0.0, to_float(cost), point.copy())
            self._listener.improved(solution, self.how, *(found or (self.evaluations, self.seconds)))
            if cost <= self.goal:
                raise Stop("target")
        return True

    def end_step(self) -> None:
        """Ends a round of a literal method, which adopts its best point only then."""
        self.settle(now=True)
        if not self.solutions:
            self._listener.stuck_outside(self.best.point, self.evaluations, self.seconds)


def best_of(cost: Floats, violation: Floats) -> int:
    least = violation.min()
    return int(np.where(violation == least, cost, np.inf).argmin() if least < np.inf else 0)
