"""What a run may spend and has spent: evaluations, work, time and calls."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from afm_cli.calls.ledger import Ledger
from afm_cli.search.core.options import Options
from afm_cli.support.interruption import watched_by
from afm_cli.support.late import working_clock

_PULSE_SECONDS = 0.1
_FIRST_TURN, _TURN_SHARE = 150, 0.1
# An exact check may outlast the run by this long, and by so much for each unit of its work.
_GRACE_SECONDS, _GRACE_FOR_WORK = 0.15, 5e-6


class Stop(Exception):
    """Ends a run from any depth. Its argument is the `stop_reason`."""


class Allowance(NamedTuple):
    """What a solve may spend beyond what its options say, as one of many or on Python functions."""

    most_work: float = math.inf
    work_before: float = 0  # of the solves before it
    ledger: Ledger | None = None  # of the calls
    counts_compiling: bool = False  # towards its time limit


UNLIMITED = Allowance()


class Budget:
    def __init__(self, options: Options, allowance: Allowance = UNLIMITED) -> None:
        self._options = options
        self.most_work, self.work_before, self.ledger, self._counts_compiling = allowance
        self.evaluations = 0
        self.work = 0.0  # estimated microseconds: a clock that is the same on every machine
        self.pulse: Callable[[], bool] = lambda: False  # reports progress; True ends the run
        self._began = working_clock()
        self._next_pulse = self._check_seconds = 0.0
        self._is_interrupted = False

    def start_clock(self, presolve_seconds: float = 0) -> None:
        """Begins the search. The presolve counts, and compiling only in a later solve."""
        if not self._counts_compiling:
            self._began = working_clock() - presolve_seconds
        self.work = 0.0

    @property
    def seconds(self) -> float:
        return working_clock() - self._began

    @property
    def seconds_left(self) -> float:
        return (self._options.time_limit or math.inf) - self.seconds

    @property
    def is_out_of_time(self) -> bool:
        # The best point may still need its exact check, which is slow on a very large problem.
        return self.seconds + self._check_seconds / 2 >= (self._options.time_limit or math.inf)

    @property
    def room(self) -> float:
        """How many more evaluations the budget allows."""
        return (self._options.max_evaluations or math.inf) - self.evaluations

    def count(self, evaluations: int, work: float = 0) -> None:
        self.evaluations += int(min(evaluations, self.room))
        self.work += work

    def turn_length(self, longest: float) -> float:
        """The work for a subsolver's next turn. Early ones are short, as many runs end early."""
        return min(_FIRST_TURN + _TURN_SHARE * self.work, longest)

    def tick(self) -> None:
        """Raises Stop once the run should end."""
        if self.room <= 0:
            raise Stop("max_evaluations")
        self._heed_the_clock()

    def _heed_the_clock(self) -> None:
        if self.is_out_of_time:
            raise Stop("time_limit")
        self.pulse_if_due()

    def pulse_if_due(self) -> None:
        """Reports progress now and then. Raises Stop if the run has been interrupted."""
        if (seconds := self.seconds) >= self._next_pulse:
            self._next_pulse = seconds + _PULSE_SECONDS
            self._is_interrupted |= self.pulse()
        if self._is_interrupted:
            raise Stop("interrupted")

    @contextmanager
    def checking(self, work: float) -> Iterator[None]:
        """Accounts for an exact check of about this much work."""
        began = self.seconds
        with self.watching(work):
            yield
        self._check_seconds = self.seconds - began
        self.work += work

    @contextmanager
    def watching(self, work: float) -> Iterator[None]:
        """Ends exact arithmetic that takes far longer than this work, once the run should end."""
        grace = _GRACE_SECONDS + _GRACE_FOR_WORK * work + 2 * self._check_seconds
        overdue = self.seconds + grace

        def watcher() -> None:
            if self.seconds > overdue:
                self._heed_the_clock()

        with watched_by(watcher):
            yield
