"""Checks each run of a batch against what is expected, and reports the failures at the end."""

import sys
from collections.abc import Sequence
from pathlib import Path

from afm_cli.cli.failures import BAD_INPUT, NO_SOLUTION, complain
from afm_cli.cli.output import saved
from afm_cli.runs.tasks import Task
from afm_cli.studies.expectations import Check, Expectations
from afm_cli.studies.outcomes import Outcome

UNEXPECTED = 1


class Regressions:
    def __init__(self, expectations: Expectations, junit: Path | None) -> None:
        self._expectations, self._junit = expectations, junit
        self._checks: list[tuple[Check, str | None]] = []  # each with its run's error

    def exit_code(
        self, task: Task, outcome: Outcome, rounding: float = 0, error: str | None = None
    ) -> int:
        """Notes a run. One that has no solution is a success if just that is expected."""
        check = self._expectations.check(task, outcome, rounding)
        if self._junit or not check.is_met:
            self._checks.append((check._replace(outcome=outcome._replace(gains=())), error))
        if outcome.status == "error":
            return BAD_INPUT
        if not check.is_met:
            return UNEXPECTED
        return 0 if check.expected or outcome.status in ("optimal", "feasible") else NO_SOLUTION

    def finish(self) -> int:
        """Prints the failures and writes the JUnit file. Gives an exit code for the latter."""
        if failed := [check for check, error in self._checks if not check.is_met and not error]:
            _show(failed)
        if (path := self._junit) is None:
            return 0
        return 0 if saved("--junit", path, lambda: [(path, self._xml())]) else BAD_INPUT

    def _xml(self) -> bytes:
        from afm_cli.studies.junit import Case, junit_xml

        cases = []
        for check, error in self._checks:
            outcome, failure = check.outcome, None
            if not check.is_met or (not check.expected and outcome.objective is None):
                failure = f"expected {check.expected or 'a solution'}, found {check.found}"
            name = f"{outcome.method}, seed {outcome.seed}"
            cases.append(Case(outcome.title, name, outcome.seconds, failure, error))
        return junit_xml("afm solve", cases)


def _show(failed: Sequence[Check]) -> None:
    from afm_cli.cli import text
    from afm_cli.cli.report_views import show_table
    from afm_cli.reports.tables import Cell, Table

    complain("failed", f"{text.counted(len(failed), 'run')} did not end as expected")
    rows: list[list[Cell]] = [
        [each.outcome.title, each.outcome.method, each.outcome.seed, each.expected, each.found]
        for each in failed
    ]
    header = ["Problem", "Method", "Seed", "Expected", "Found"]
    show_table(text.console_for(sys.stderr), Table("", header, rows))
