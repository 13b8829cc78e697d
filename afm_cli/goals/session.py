"""A series of solves that share one budget, one clock and one observer."""

import math
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import replace

from afm_cli.calls.ledger import Ledger
from afm_cli.checking.checker import Checker
from afm_cli.checking.loose import loosened
from afm_cli.goals.parameters import SessionParameters
from afm_cli.model.problem import Problem, Reading
from afm_cli.search import solver
from afm_cli.search.core.budget import Allowance
from afm_cli.search.core.options import Options
from afm_cli.search.core.result import Observer, Result, Solved, Step, combined
from afm_cli.search.portfolio.parameters import Parameters, StoppingParameters
from afm_cli.support.late import working_clock

Point = tuple[float, ...]  # grid indices

_OWN = SessionParameters()
_AN_INSTANT = 1e-6


class RunsAway(Exception):
    """The objective of one solve is unbounded, which ends the series."""

    def __init__(self, result: Result) -> None:
        self.result = result


class Session:
    def __init__(
        self,
        problem: Problem,
        options: Options,
        observer: Observer,
        after: Result | None = None,
        ledger: Ledger | None = None,
    ) -> None:
        """`after` has used part of the budget already."""
        self.problem, self.options, self.observer, self.ledger = problem, options, observer, ledger
        self.evaluations, self.work = after.evaluations if after else 0, 0.0
        self._setup_work = _OWN.setup_work + _OWN.setup_checks * Checker(problem).work
        self._began = working_clock() - (after.seconds if after else 0)
        self._solves = 0
        self._provers = {after.proved_by} if after else set()
        self._warnings: dict[str, None] = {}  # that any of its solves has given
        self._efforts = (after and after.stats) or ()

    @property
    def seconds(self) -> float:
        return working_clock() - self._began

    @property
    def setup_work(self) -> float:
        """The work that it takes to start one solve.

        With Python functions, it first goes through the points so far.
        """
        visited = self.ledger.points if self.ledger else ()
        return self._setup_work + _OWN.recall_work * len(visited)

    @property
    def stop_reason(self) -> str | None:
        """Why the series must end, or None while it may go on."""
        if self.evaluations >= (self.options.max_evaluations or math.inf):
            return "max_evaluations"
        if self.seconds >= (self.options.time_limit or math.inf):
            return "time_limit"
        if self.ledger and self.ledger.stop_reason:
            return self.ledger.stop_reason
        return "interrupted" if self.observer.wants_stop() else None

    @property
    def is_out_of_calls(self) -> bool:
        """A solve can then still choose among the points that have been paid for."""
        return self.ledger is not None and self.ledger.left == 0

    @property
    def has_budget(self) -> bool:
        return self.options.has_budget or bool(self.ledger and self.options.max_calls)

    @property
    def work_left(self) -> float:
        """With no budget, all the solves together last no longer than one run may."""
        if self.has_budget or self.options.wants_proof or self.ledger:
            return math.inf
        longest = StoppingParameters().longest_run
        return max(longest - self.work, _OWN.least_share_of_a_run * longest)

    @property
    def has_budget_left(self) -> bool:
        return self.has_budget and not self.stop_reason and not self.is_out_of_calls

    def settled_problem(self) -> Problem:
        """The problem as written, or in its loose reading if its own constraints call for that."""
        problem = self.problem
        as_written = replace(problem, reading=Reading.AS_WRITTEN)
        if problem.functions or not (loose := loosened(problem)):
            return as_written
        any_point = replace(problem, objective=None, objectives=(), definitions=())
        found = self.solve(any_point, Options(), share=_OWN.settling_share)
        if found.result.solution is not None:
            start = dict(enumerate(problem.values(found.best)))
        else:
            start = dict(problem.start)
        return replace(loose if found.reading == Reading.LOOSE else as_written, start=start)

    def solve(
        self,
        problem: Problem,
        options: Options,
        start: Sequence[float] | None = None,
        share: float = 1,
        work: float = math.inf,
        on_step: Callable[[Step, Point], None] | None = None,
    ) -> Solved:
        """Makes one solve, with this share of the budget that is left and no more than so much
        work.
        """
        if start is not None:
            problem = replace(problem, start=dict(enumerate(problem.values(start))))
        options = replace(options, seed=self.options.seed + self._solves, stats=self.options.stats)
        options = self._budgeted(options, share)
        allowance = Allowance(work, self.work, self.ledger, counts_compiling=self._solves > 0)
        with self.ledger.rationed(share) if self.ledger else nullcontext():
            found = solver.solved(problem, options, _Relay(self), Parameters(), on_step, allowance)
        self._efforts = combined([*self._efforts, *(found.result.stats or ())])
        self._solves += 1
        self._provers.add(found.result.proved_by)
        self._warnings |= dict.fromkeys(found.result.warnings or ())
        self.evaluations += found.result.evaluations
        self.work += self.setup_work + found.work
        self.observer.progress(self.evaluations, self.seconds, None)
        if found.result.direction:
            raise RunsAway(self.finished(found.result))
        return found

    def _budgeted(self, options: Options, share: float) -> Options:
        seconds, count = self.options.time_limit, self.options.max_evaluations
        return replace(
            options,
            time_limit=seconds and max(share * (seconds - self.seconds), _AN_INSTANT),
            max_evaluations=count and max(int(share * (count - self.evaluations)), 1),
        )

    def finished(self, result: Result) -> Result:
        """The result, with what all the solves have spent, and what their proofs rest on."""
        prover = "CP-SAT" if "CP-SAT" in self._provers else "afm"
        warnings = dict.fromkeys(result.warnings or ()) | self._warnings
        return replace(
            result,
            seed=self.options.seed,
            evaluations=self.evaluations,
            seconds=round(self.seconds, 6),
            stats=self._efforts if self.options.stats else None,
            proved_by=prover if result.status in ("optimal", "infeasible") else None,
            warnings=tuple(warnings) or None,
        )


class _Relay(Observer):
    def __init__(self, session: Session) -> None:
        self._session = session

    def progress(self, evaluations: int, seconds: float, ruled_out: float | None) -> None:
        session = self._session
        session.observer.progress(session.evaluations + evaluations, session.seconds, None)

    def called(self, made: int, left: int | None) -> None:
        self._session.observer.called(made, left)

    def wants_stop(self) -> bool:
        return self._session.observer.wants_stop()
