"""The files that `afm solve` writes: checked before the runs, and filled as results come in."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from afm_cli.cli.failures import complain
from afm_cli.cli.output import check_unused, check_writable, write_solution
from afm_cli.errors import AfmError
from afm_cli.runs.tasks import Task
from afm_cli.search.result import Result, better

_OTHER_WORKBOOKS = (".xlsm", ".xls", ".ods")


class Destinations(NamedTuple):
    output: Path | None
    plot: Path | None
    solution: Path | None
    calls: Path | None
    reports: Sequence[Path]

    def check(self, files: Sequence[str], functions: Path | None, is_sweep: bool) -> None:
        for option, wanted in ("--solution", self.solution), ("--report", self.reports):
            if wanted and len(files) > 1:
                raise AfmError(f"{option} takes one problem, not {len(files)}\nName a single file.")
            if wanted and is_sweep:
                raise AfmError(f"{option} takes one plan, not a sweep\nUse -o, or -p.")
        if self.solution and self.solution.suffix.lower() in _OTHER_WORKBOOKS:
            raise AfmError(f"--solution cannot write '{self.solution}'\nEnd it in .csv or .xlsx.")
        if self.plot:
            _check_plot(self.plot, len(files))
        single = {
            "--calls": self.calls,
            "--output": self.output,
            "--plot": self.plot,
            "--solution": self.solution,
        }
        for option, path in single.items():
            if path:
                check_writable(path, option)
        for path in self.reports:
            from afm_cli.cli.report_files import check_report_path

            check_report_path(path)
        outputs = {option: [path] for option, path in single.items() if path}
        check_unused({**outputs, "--report": self.reports}, [*files, functions])

    def absolute(self) -> "Destinations":
        output, plot, solution, calls = (
            path and path.absolute() for path in (self.output, self.plot, self.solution, self.calls)
        )
        return Destinations(
            output, plot, solution, calls, [path.absolute() for path in self.reports]
        )


def _check_plot(path: Path, problems: int) -> None:
    from afm_cli.extras import require

    if path.suffix.lower() not in (".png", ".svg"):
        raise AfmError(f"--plot: cannot tell the format of '{path}'\nEnd it in .png or .svg.")
    if problems > 1:
        raise AfmError(f"--plot draws one problem, not {problems}\nName a single file.")
    require("matplotlib", extra="plot", needed_for="--plot")


class Writer:
    """The solution is written as soon as there is one, and reports and plots after the last run."""

    def __init__(self, places: Destinations) -> None:
        self._places = places
        self._best: tuple[Task, Result] | None = None
        self._swept: list[Result] = []

    def take(self, task: Task, result: Result) -> None:
        if result.parameters and self._places.plot:
            self._swept.append(replace(result, steps=(), solution=None))
        if not self._best or better(self._best[1], result) is result:
            self._best = task, result
            if self._places.solution and result.solution is not None:
                write_solution(result, self._places.solution)

    def finish(self) -> bool:
        """Says whether all could be written."""
        if not self._best or (self._best[1].status == "error" and not self._best[1].solution):
            return True
        are_written = self._write_reports(*self._best) if self._places.reports else True
        if self._places.plot:
            os.environ.pop("MPLBACKEND", None)  # Jupyter names one that may not be installed here
            from afm_cli.cli.plot import draw, draw_sweep

            if self._swept:
                draw_sweep(self._swept, self._places.plot)
            else:
                draw(self._best[0].load(), self._best[1], self._places.plot)
        return are_written

    def _write_reports(self, task: Task, result: Result) -> bool:
        from afm_cli.cli.report_files import outcome_of, write_reports

        if result.solution is None:
            complain("warning", "--report is not written, as there is no solution")
            return True
        problem = task.load()
        return write_reports(problem, outcome_of(problem, result), self._places.reports)
