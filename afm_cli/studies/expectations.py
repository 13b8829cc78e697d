"""What a run is expected to reach: a value, a status, a table's best value or an earlier result."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from afm_cli.formats.sources import Source
from afm_cli.formats.yaml.document import read_document
from afm_cli.formats.yaml.expectation import Expected, expectation_in, expected_from
from afm_cli.runs.tasks import Task
from afm_cli.search.core.options import allowance_in, margin
from afm_cli.studies.best_values import best_values_in, is_a_table
from afm_cli.studies.outcomes import Outcome, results_in, text_of
from afm_cli.support.errors import AfmError

# The statuses that are no worse than each one.
_AS_GOOD = {
    "feasible": ("feasible", "optimal"),
    "unknown": ("unknown", "feasible", "optimal", "infeasible", "unbounded"),
    "error": ("error", "unknown", "feasible", "optimal", "infeasible", "unbounded"),
}


class Check(NamedTuple):
    outcome: Outcome
    expected: str  # in words, and empty if nothing is expected
    is_met: bool

    @property
    def found(self) -> str:
        status, objective = self.outcome.status, self.outcome.objective
        return f"no solution ({status})" if objective is None else f"{objective:.15g} ({status})"


def room_around(value: float, within: str | None) -> float:
    """How far an objective may be from this value."""
    if within is None:
        return margin(value)
    amount, share = allowance_in(within)
    return float(amount) + float(share) * abs(value)


class Expectations:
    def __init__(self, written: str | None, within: str | None) -> None:
        """`written` is the text of --expect. Without it, each file's own `expect` counts."""
        self._within, self._own = within, None if written is None else expected_from(written)
        self._best: Mapping[str, float] | None = None
        self._earlier: Mapping[tuple[object, ...], Outcome] | None = None
        self._latest: tuple[object, Expected | None] = None, None
        self.file = Path(written) if written is not None and self._own is None else None
        if self.file is None:
            return
        if not self.file.is_file():
            cure = "Write a number such as 0.5, a status, or the path of a file."
            raise AfmError(f"--expect: there is no file '{written}'\n{cure}")
        if is_a_table(text := text_of(self.file)):
            self._best = best_values_in(text, str(written))
        else:
            self._earlier = {each[:4]: each for each in results_in(text, str(written)).outcomes}

    def check(self, task: Task, outcome: Outcome, rounding: float = 0) -> Check:
        """`rounding` is what the last digits of the reals are worth, which counts beside a 0."""
        if self._best is not None:
            best = self._best.get(outcome.problem, self._best.get(Path(outcome.file).stem))
            if best is None:
                return Check(outcome, f"a row in {self.file}", False)
            return Check(outcome, f"{best:.15g} or better", self._reaches(outcome, best, rounding))
        if self._earlier is not None:
            return self._against(self._earlier.get(outcome[:4]), outcome, rounding)
        if outcome.status == "error":
            return Check(outcome, "", True)
        expected = self._in_the_file(task) if self._own is None else self._own
        if expected is None:
            return Check(outcome, "", True)
        if isinstance(expected, str):
            statuses = _AS_GOOD["feasible"] if expected == "feasible" else (expected,)
            return Check(outcome, expected, outcome.status in statuses)
        distance = math.inf if outcome.objective is None else abs(outcome.objective - expected)
        return Check(outcome, f"{expected:.15g}", distance <= self._room(expected, rounding))

    def _against(self, earlier: Outcome | None, outcome: Outcome, rounding: float) -> Check:
        if earlier is None:
            return Check(outcome, f"an earlier run in {self.file}", False)
        is_met = outcome.status in _AS_GOOD.get(earlier.status, (earlier.status,))
        if earlier.objective is None:
            return Check(outcome, earlier.status, is_met)
        is_met &= self._reaches(outcome, earlier.objective, rounding)
        return Check(outcome, f"{earlier.objective:.15g} ({earlier.status}) or better", is_met)

    def _reaches(self, outcome: Outcome, value: float, rounding: float) -> bool:
        if outcome.objective is None:
            return False
        loss = value - outcome.objective if outcome.maximize else outcome.objective - value
        return loss <= self._room(value, rounding)

    def _room(self, value: float, rounding: float) -> float:
        return room_around(value, self._within) or rounding

    def _in_the_file(self, task: Task) -> Expected | None:
        """It speaks of the problem as written, and so not of one that options have changed."""
        source = task.source
        if task.parameters or task.options.fix or not isinstance(source, Source):
            return None
        if source is not self._latest[0]:
            text = source.content
            has_one = isinstance(text, str) and "expect" in text.lower()
            expected = expectation_in(read_document(str(text), source.file)) if has_one else None
            self._latest = source, expected
        return self._latest[1]
