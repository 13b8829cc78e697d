"""What a run reports, as it goes and when it ends."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, is_dataclass, replace
from typing import Any, Literal, NamedTuple

from afm_cli.calls.records import CallRecord
from afm_cli.model.problem import Problem, Reading, Solution

Status = Literal["optimal", "feasible", "infeasible", "unbounded", "unknown", "error"]


@dataclass(frozen=True)
class Step:
    """One improvement, checked exactly."""

    step: int
    how: str
    objective: float
    solution: Solution
    evaluations: int
    seconds: float
    objectives: dict[str, float] | None = None  # by name, if the problem lists several


@dataclass(frozen=True)
class Ranked:
    objective: float
    solution: Solution


@dataclass(frozen=True)
class TradeOff:
    """A point of the Pareto front."""

    objectives: dict[str, float]
    solution: Solution


@dataclass(frozen=True)
class Rule:
    """A named group of constraints in an infeasible subset, with its line in the file."""

    name: str
    line: int | None
    entries: list[str]  # the names of those of its constraints


@dataclass(frozen=True)
class ConstraintValue:
    """How near a constraint is to binding, and what loosening it by one unit would gain."""

    name: str
    slack: float | None  # None where it is no matter of distance
    price: float | None  # None where no real can move
    binds: bool = False  # it has a price or no slack, or it blocks a better neighbour


@dataclass(frozen=True)
class Violation:
    """The constraint that a solution misses by the most, where no exact one was found."""

    constraint: str
    share: float  # of the size of its terms
    amount: float


@dataclass(frozen=True)
class Changed:
    """An entry whose value differs from the start's."""

    name: str
    before: Any
    after: Any


@dataclass(frozen=True)
class Effort:
    """What one subsolver has spent and gained."""

    name: str
    work: float  # in estimated microseconds, which are the same on every machine
    seconds: float
    gains: int  # its turns that found a better solution


def combined(efforts: Iterable[Effort]) -> tuple[Effort, ...]:
    """Adds up the efforts of each subsolver, and lists the busiest first."""
    by_name = defaultdict(list)
    for effort in efforts:
        by_name[effort.name].append(effort)
    totals = (
        Effort(
            name,
            round(sum(each.work for each in own)),
            round(sum(each.seconds for each in own), 6),
            sum(each.gains for each in own),
        )
        for name, own in by_name.items()
    )
    return tuple(sorted(totals, key=lambda total: -total.work))


@dataclass(frozen=True, kw_only=True)
class Result:
    problem: str
    file: str | None = None
    method: str
    seed: int
    status: Status
    stop_reason: str
    objective: float | None = None
    solution: Solution | None = None
    bound: float | None = None  # no solution is better than this
    gap: float | None = None  # |objective - bound| / |objective|
    maximize: bool = False
    evaluations: int = 0
    evaluations_to_best: int | None = None
    seconds: float = 0.0
    seconds_to_best: float | None = None
    steps: tuple[Step, ...] = ()
    definitions: dict[str, float | None] | None = None  # the rest are in JSON only where they apply
    solutions: tuple[Ranked, ...] | None = None
    solutions_proved: bool | None = None
    closest: Solution | None = None
    broken: tuple[str, ...] | None = None  # the constraints that `closest` breaks
    warnings: tuple[str, ...] | None = None
    error: str | None = None
    objectives: dict[str, float] | None = None
    maximized: tuple[str, ...] | None = None  # the names of those objectives that are
    front: tuple[TradeOff, ...] | None = None
    front_proved: bool | None = None
    broken_by: tuple[float | None, ...] | None = None  # None where it is no matter of distance
    conflict: tuple[str, ...] | None = None  # constraints that cannot all hold
    conflict_minimal: bool | None = None
    conflict_rules: tuple[Rule, ...] | None = None  # the same, with their lines
    calls: int | None = None  # of Python functions, if the problem has any
    stats: tuple[Effort, ...] | None = None
    proved_by: str | None = None  # "afm", or "CP-SAT" if the status rests on its word
    estimated_bound: float | None = None  # HiGHS's, unchecked
    estimated_gap: float | None = None
    reports: dict[str, list[dict[str, Any]]] | None = None  # the records of each, by its name
    constraints: tuple[ConstraintValue, ...] | None = None  # with `sensitivity`
    parameters: dict[str, Any] | None = None  # of this run of a sweep
    failed_calls: int | None = None  # with on_error="skip"
    standard_error: float | None = None  # of the objective, with `noisy`
    violation: Violation | None = None
    fixed: tuple[str, ...] | None = None  # what `fix` holds; every claim is made with that held
    direction: tuple[str, ...] | None = None  # if it is unbounded: the variables that run away

    changed: tuple[Changed, ...] | None = None  # with `stay`
    fingerprint: str | None = None  # with -o: a hash of the problem, its data and the options
    # These are never in JSON.
    history: tuple[CallRecord, ...] | None = field(default=None, repr=False)
    rounding: float = field(default=0, repr=False)  # what the reals' last digits are worth

    def warning_of(self, *warnings: str) -> "Result":
        """The same result, with these warnings too."""
        return replace(self, warnings=(*(self.warnings or ()), *warnings) or None)

    def to_dict(self) -> dict[str, Any]:
        """The object that --format json prints."""
        keys = list(vars(self))
        optional = keys[keys.index("definitions") :]
        return {
            key: [_plain(item) for item in value] if isinstance(value, tuple) else _plain(value)
            for key, value in vars(self).items()
            if (value is not None or key not in optional) and key not in ("history", "rounding")
        }


class Solved(NamedTuple):
    """A result, and what a caller needs to go on from it. Points are grid indices."""

    result: Result
    best: tuple[float, ...]  # the solution, or else the nearest miss
    work: float
    reading: Reading  # that the result rests on


def _plain(item: Any) -> Any:
    if not is_dataclass(item):
        return item
    return {k: v for k, v in vars(item).items() if v is not None or k != "objectives"}


def better(a: Result, b: Result) -> Result:
    """The better of two runs on one problem, or the first if they tie."""
    if a.objective is None or b.objective is None:
        return a if b.objective is None else b
    return min(a, b, key=_rank)


def _rank(result: Result) -> list[float]:
    """The proved or the fuller front, and then the objectives in their order."""
    front = [not result.front_proved, -len(result.front or ())]
    values = result.objectives or {"": result.objective or 0}
    maximized = result.maximized or [""] * result.maximize
    return [*front, *(-value if name in maximized else value for name, value in values.items())]


class Observer:
    """Hears of a run as it goes. Override what you need."""

    def started(self, problem: Problem) -> None:
        """The problem is compiled and the search begins."""

    def step(self, step: Step) -> None:
        """A better solution has been found."""

    def infeasible_minimiser(self, point: Solution, evaluations: int, seconds: float) -> None:
        """The first descent ended outside the feasible set."""

    def progress(self, evaluations: int, seconds: float, ruled_out: float | None) -> None:
        """Called about ten times a second, with the share of the box that a proof has settled."""

    def bounded(self, value: float) -> None:
        """Reports a value that no solution is better than. Called just before `progress`."""

    def called(self, made: int, left: int | None) -> None:
        """The calls of Python functions so far. Called just before `progress`, if there are any."""

    def wants_stop(self) -> bool:
        """Asked about ten times a second. True ends the run with the best point so far."""
        return False
