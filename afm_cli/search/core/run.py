"""The best points of a run so far, and the exact check that makes a point a solution."""

import math
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np

from afm_cli.checking.checker import Checker, Verdict
from afm_cli.operators.numbers import Number, to_float
from afm_cli.presolve.presolved import Indices, Presolved
from afm_cli.search.core.budget import Budget, Stop
from afm_cli.search.core.fallback import Fallback
from afm_cli.search.core.options import Options, gap
from afm_cli.search.core.ranking import Checked, Ranking
from afm_cli.search.core.result import Effort
from afm_cli.search.unbounded.far_points import running_away
from afm_cli.support.arrays import Ints, Points

BARELY = 1e-300  # the violation of a point that fails only the exact check
_REJECTED_BYTES = 2_000_000


class Scored(NamedTuple):
    """A point with its floating-point score. Less is better: violation first, then cost."""

    violation: float
    cost: float
    point: Points

    def beats(self, other: "Scored") -> bool:
        return self[:2] < other[:2]

    def gain_over(self, other: "Scored") -> float:
        """How much less this point costs than another.

        Infinite if it is nearer to feasible, and 0 if no better.
        """
        if not self.beats(other):
            return 0
        return math.inf if self.violation < other.violation else other.cost - self.cost


class Grounds(NamedTuple):
    """What a run's bound rests on, and what is believed beyond it."""

    prover: str = "afm"
    estimate: float | None = None  # HiGHS's bound on the cost
    is_contradicted: bool = False  # CP-SAT's claims have been dropped


class Listener(Protocol):
    has_raised: bool  # an exception of the caller's own, which is not afm's to contain

    def improved(self, solution: Checked, how: str, evaluations: int, seconds: float) -> None: ...
    def stuck_outside(self, point: Ints, evaluations: int, seconds: float) -> None: ...
    def pulse(
        self, evaluations: int, seconds: float, ruled_out: float | None, bound: Number | None
    ) -> bool:
        """Hears of the run's progress, and gives True to stop it."""


class Run:
    def __init__(
        self,
        checker: Checker,
        presolved: Presolved,
        options: Options,
        goal: float,
        listener: Listener,
        budget: Budget | None = None,
    ) -> None:
        """Its points are those of the presolved problem. `goal` is the cost at which to stop."""
        self.options, self.goal = options, goal
        self.fallback: Fallback | None = None  # while there is a looser reading
        self.budget = budget or Budget(options)
        self.efforts: list[Effort] = []  # of the subsolvers that have ended
        self.budget.pulse = partial(Run._pulse, weakref.proxy(self))  # a cycle would keep it alive
        self.how = "descent"  # what the method is doing, for the table
        self.ranking = Ranking(options.top or 1)
        self.failures: list[str] = []  # of subsolvers, as warnings
        self.running_away: list[int] = []  # variables along which the cost falls without end
        self.listener = listener
        self._begin(checker, presolved, tuple(checker.problem.start_point()))

    def _begin(self, checker: Checker, presolved: Presolved, start: Indices) -> None:
        """Begins on one reading of the problem, from a point of the problem as written."""
        self.checker, self.presolved = checker, presolved
        self._may_run_away = checker.problem.has_open_ends and not checker.problem.functions
        self.check_work = checker.work + presolved.map_size
        self.start = np.array(presolved.point_for(start))
        self.best = Scored(math.inf, math.inf, self.start)  # a solution once it is checked
        self.ruled_out: float | None = None
        self.bound: Number | None = None  # no point outside the ranking costs less
        self.grounds = Grounds()
        self.rejected = set[bytes]()  # points that only floating point calls feasible
        self._checked = self.best
        self._found = self.how, 0, 0.0
        self._undecided = set[tuple[float, ...]]()  # each has cost a check with the most digits

    @contextmanager
    def in_another_reading(
        self, checker: Checker, presolved: Presolved, start: Indices
    ) -> Iterator[None]:
        """Searches another reading of the problem, and stays in it only if that has a solution."""
        self.fallback = None
        as_it_was = dict(vars(self))
        self._begin(checker, presolved, start)
        yield
        if not self.ranking.solutions:
            vars(self).update(as_it_was)

    def _pulse(self) -> bool:
        budget = self.budget
        return self.listener.pulse(budget.evaluations, budget.seconds, self.ruled_out, self.bound)

    def original_of(self, point: Points) -> Indices:
        return self.presolved.original_of(tuple(point.tolist()))

    @property
    def is_checked(self) -> bool:
        return self.best is self._checked

    def notice(self, candidate: Scored) -> None:
        if candidate.beats(self.best):
            self.best = candidate._replace(point=candidate.point.copy())
            self._found = self._now()
            if candidate.violation == 0 and candidate.cost <= self.goal:
                self.check_pending()

    def offer(self, candidate: Scored) -> None:
        """Takes a point that may be the best, or else one of the runners-up."""
        if candidate.point.tobytes() not in self.rejected:
            self.notice(candidate)
            if self.ranking.wanted > 1 and not candidate.violation:
                self.ranking.shortlist(
                    np.array([candidate.cost]), np.zeros(1), lambda _: candidate.point
                )

    def notice_near_miss(self, candidate: Scored) -> None:
        """Takes a point that doubles call feasible, but that fails the check in every form."""
        self.notice(candidate._replace(violation=BARELY))
        if self.fallback and not self.ranking.solutions:
            with self.budget.checking(self.check_work):
                self.fallback.consider(self.original_of(candidate.point), self.budget.work)

    def stop_if_close(self) -> None:
        if self.options.gap is not None and self.ranking.solutions and self.bound is not None:
            found = gap(to_float(self.ranking.solutions[0].cost), to_float(self.bound))
            if found <= self.options.gap:
                raise Stop("gap")

    def _now(self) -> tuple[str, int, float]:
        return self.how, self.budget.evaluations, self.budget.seconds

    def check_pending(self, now: bool = False) -> None:
        """Checks the best point exactly and reports it, dated `now` or when it was found."""
        if not self.is_checked:
            self._check_best(now)
        self.check_runners_up()

    def check_runners_up(self) -> None:
        for point in self.ranking.take_shortlist() if self.is_checked else ():
            self.submit(point)
            self.budget.tick()

    def _check_best(self, now: bool) -> None:
        candidate, self.best = self.best, self._checked
        if candidate.violation > 0:
            self.best = self._checked = candidate
        elif self.submit(candidate.point, None if now else self._found).cost is not None:
            # A gain in the last bit alone is no step, but it must not be found again and again.
            self.best = self._checked = min(candidate, self.best, key=lambda each: each[:2])
        else:
            if len(self.rejected) * candidate.point.nbytes > _REJECTED_BYTES:
                self.rejected.clear()
            self.rejected.add(candidate.point.tobytes())
            if not self.ranking.solutions:
                self.best = self._checked = candidate._replace(violation=BARELY)

    def submit(self, point: Points, found: tuple[str, int, float] | None = None) -> Verdict:
        """Checks a point exactly. This is the only way into the ranking."""
        indices = tuple(point.tolist())
        if indices in self.ranking.costs:
            return Verdict(self.ranking.costs[indices], is_certain=True)
        if indices in self._undecided:
            return Verdict(None, is_certain=False)
        with self.budget.checking(self.check_work):
            original = self.presolved.original_of(indices)
            verdict = self.checker.check(original)
        if not verdict.is_certain and len(self._undecided) * point.nbytes < _REJECTED_BYTES:
            self._undecided.add(indices)
        if verdict.cost is not None:
            with self.budget.watching(self.check_work):  # a tie needs the most digits
                solution = Checked(verdict.cost, indices, original, verdict.rounding)
                self._list(solution, point, found or self._now())
        return verdict

    def _list(self, solution: Checked, point: Points, found: tuple[str, int, float]) -> None:
        earlier = self.ranking.solutions[0].original if self.ranking.solutions else None
        if self.ranking.add(solution):
            self.best = self._checked = Scored(0.0, to_float(solution.cost), point.copy())
            self.listener.improved(solution, *found)
            if self._may_run_away:
                self._follow(solution, earlier or self.original_of(self.start))
            is_zero = abs(to_float(solution.cost)) <= solution.rounding
            if solution.cost <= self.goal or (is_zero and self.goal == 0):
                raise Stop("target")

    def _follow(self, solution: Checked, earlier: Indices) -> None:
        self.running_away = running_away(self.checker, solution.original, solution.cost, earlier)
        if self.running_away:
            raise Stop("unbounded")

    @property
    def should_fall_back(self) -> bool:
        is_due = self.fallback is not None and self.fallback.is_due(self.budget.work)
        return is_due and not self.ranking.solutions

    def end_step(self, minimiser: Ints) -> None:
        """Ends a round of a literal method, which adopts its best point only then."""
        self.check_pending(now=True)
        if not self.ranking.solutions:
            self.listener.stuck_outside(minimiser, self.budget.evaluations, self.budget.seconds)
