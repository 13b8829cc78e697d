"""What a user may ask of a run."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypedDict

from afm_cli.support.tolerances import REAL_MARGIN

METHODS = ("extended", "paper", "dfma", "dfmb")
ON_ERROR = ("stop", "skip")
MOST_SOLUTIONS = 100_000
MOST_THREADS = 256
_WIDEST_GAP = 1e300  # JSON has no infinity


class OptionChanges(TypedDict, total=False):
    """The fields of Options as keywords, so that a type checker knows them."""

    method: str
    seed: int
    time_limit: float | None
    max_evaluations: int | None
    target: float | None
    prove: bool
    top: int | None
    threads: int
    gap: float | None
    front: bool
    max_calls: int | None
    stats: bool
    fix: Sequence[str]
    stay: bool
    stay_within: float | str | None
    sensitivity: bool
    parallel: int
    on_error: str
    noisy: bool | None


@dataclass(frozen=True, kw_only=True)
class Options:
    """What is asked of a run. Each field is also a keyword of `solve`.

    method: "extended", the portfolio; "paper", Algorithm 5.1 as printed; "dfma" or "dfmb".
    seed: with `threads`, it fixes any run that no time limit ends.
    time_limit: in seconds, without loading. With no limit, the search ends when it stops gaining.
    max_evaluations: the most points, moves and nodes that may be scored.
    target: stop at an objective at least this good.
    prove: work towards a proof while the budget lasts.
    top: report so many of the best solutions.
    threads: the cores to use.
    gap: stop this close to the bound, where 0.01 is 1%.
    front: find the trade-offs between several objectives.
    max_calls: the most calls of Python functions.
    stats: add each subsolver's work and gains to the result.
    fix: variables, or entries such as "line[O3]", to hold at what the start gives.
    stay: add a last objective, `changes`, that counts the entries which differ from the start.
    stay_within: the same, and let the objective before it get this much worse, as in "5%".
    sensitivity: add each constraint's slack and price to the result.
    parallel: the most calls of Python functions at once. Above 1, a seed does not fix the run.
    on_error: "stop", or "skip" to take a call that fails for undefined and go on.
    noisy: the functions' values are samples, and the objective is a mean of fresh ones. By
        default one call is made twice to find out, and False skips that test.
    """

    method: str = "extended"
    seed: int = 0
    time_limit: float | None = None
    max_evaluations: int | None = None
    target: float | None = None
    prove: bool = False
    top: int | None = None
    threads: int = 1
    gap: float | None = None
    front: bool = False
    max_calls: int | None = None
    stats: bool = False
    fix: Sequence[str] = ()
    stay: bool = False
    stay_within: float | str | None = None
    sensitivity: bool = False
    parallel: int = 1
    on_error: str = "stop"
    noisy: bool | None = None

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise ValueError(f"method must be one of {', '.join(METHODS)}")
        if self.on_error not in ON_ERROR:
            raise ValueError(f"on_error must be one of {', '.join(ON_ERROR)}")
        if self.time_limit is not None and not 0 < self.time_limit < math.inf:
            raise ValueError("time_limit must be a positive number of seconds")
        if self.target is not None and not math.isfinite(self.target):
            raise ValueError("target must be a finite number")
        counts = dict.fromkeys(["max_evaluations", "max_calls", "top", "threads", "parallel"], 1)
        for name, least in {"seed": 0, **counts}.items():
            value = getattr(self, name)
            if value is not None and not (hasattr(value, "__index__") and value >= least):
                raise ValueError(f"{name} must be a whole number from {least} up")
            object.__setattr__(self, name, value if value is None else int(value))  # NumPy's too
        if self.gap is not None and not 0 <= self.gap < math.inf:
            raise ValueError("gap must be a number from 0 up")
        if self.threads > MOST_THREADS:
            raise ValueError(f"threads must be at most {MOST_THREADS}")
        if (self.top or 1) > MOST_SOLUTIONS:
            raise ValueError(f"top must be at most {MOST_SOLUTIONS}")
        object.__setattr__(
            self, "fix", (self.fix,) if isinstance(self.fix, str) else tuple(self.fix)
        )
        if not all(isinstance(each, str) for each in self.fix):
            raise ValueError('fix must list names, as in ["line[O3]"]')
        if self.stay_within is not None:
            allowance_in(self.stay_within)

    @property
    def stays(self) -> bool:
        return self.stay or self.stay_within is not None

    @property
    def wants_proof(self) -> bool:
        return self.prove or self.gap is not None

    @property
    def has_budget(self) -> bool:
        return self.time_limit is not None or self.max_evaluations is not None


def allowance_in(written: float | str) -> tuple[Fraction, Fraction]:
    """An amount and a share, of which one is 0: 200 is an amount, and "5%" a share."""
    text = str(written).strip()
    number = float(text.removesuffix("%"))
    if not 0 <= number < math.inf:
        raise ValueError('stay_within must be a number from 0 up, or a share such as "5%"')
    exact = Fraction(repr(number))
    return (Fraction(0), exact / 100) if text.endswith("%") else (exact, Fraction(0))


def margin(value: float) -> float:
    """How close to a target or an expected value is close enough."""
    return REAL_MARGIN * abs(value)


def gap(objective: float, bound: float) -> float:
    """The distance from a bound, as a share of the objective.

    Beside an objective of 0, any other bound is endlessly far.
    """
    if not objective:
        return _WIDEST_GAP if bound else 0.0
    return min(abs(objective - bound) / abs(objective), _WIDEST_GAP)
