"""The files that `afm solve` writes: checked before the runs, and filled as results come in."""

import io
import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from afm_cli.cli.output import saved
from afm_cli.cli.overwriting import Outputs, check_unused, check_writable
from afm_cli.cli.solution_file import SolutionFile, say_what_stays
from afm_cli.runs.tasks import Task
from afm_cli.search.core.result import Result, Step, better
from afm_cli.support.errors import AfmError

_OTHER_WORKBOOKS = (".xlsm", ".xls", ".ods")


class Destinations(NamedTuple):
    output: Path | None
    plot: Path | None
    solution: Path | None
    calls: Path | None
    junit: Path | None
    reports: Sequence[Path]

    def check(self, files: Sequence[str], inputs: Sequence[Path | None], is_sweep: bool) -> None:
        for option, wanted in ("--solution", self.solution), ("--report", self.reports):
            if wanted and len(files) > 1:
                raise AfmError(f"{option} takes one problem, not {len(files)}\nName a single file.")
            if wanted and is_sweep:
                raise AfmError(f"{option} takes one plan, not a sweep\nUse -o, or -p.")
        if self.solution and self.solution.suffix.lower() in _OTHER_WORKBOOKS:
            raise AfmError(f"--solution cannot write '{self.solution}'\nEnd it in .csv or .xlsx.")
        if self.plot:
            check_plot(self.plot, len(files))
        for option, paths in self.by_option.items():
            for path in paths if option != "--report" else ():
                check_writable(path, option)
        for path in self.reports:
            from afm_cli.cli.report_files import check_report_path

            check_report_path(path)
        check_unused(self.by_option, [*files, *inputs])

    @property
    def by_option(self) -> Outputs:
        single = {
            "--calls": self.calls,
            "--junit": self.junit,
            "--output": self.output,
            "--plot": self.plot,
            "--solution": self.solution,
        }
        outputs = {option: [path] for option, path in single.items() if path}
        return {**outputs, "--report": self.reports}

    def absolute(self) -> "Destinations":
        single = self.output, self.plot, self.solution, self.calls, self.junit
        output, plot, solution, calls, junit = (path and path.absolute() for path in single)
        reports = [path.absolute() for path in self.reports]
        return Destinations(output, plot, solution, calls, junit, reports)


def check_plot(path: Path, problems: int) -> None:
    from afm_cli.support.extras import require

    if path.suffix.lower() not in (".png", ".svg"):
        raise AfmError(f"--plot: cannot tell the format of '{path}'\nEnd it in .png or .svg.")
    if problems > 1:
        raise AfmError(f"--plot draws one problem, not {problems}\nName a single file.")
    require("matplotlib", extra="plot", needed_for="--plot")


class Writer:
    """The solution is written as the runs go, and reports and plots after the last one."""

    def __init__(self, places: Destinations, is_front: bool) -> None:
        self._places = places
        self._best: tuple[Task, Result] | None = None
        self._swept: list[Result] = []
        self._solution = SolutionFile(places.solution, is_front) if places.solution else None

    def note(self, step: Step, maximized: Sequence[bool]) -> None:
        if self._solution:
            self._solution.note(step, maximized)

    def take(self, task: Task, result: Result) -> None:
        if result.parameters and self._places.plot:
            self._swept.append(replace(result, steps=(), solution=None))
        if not self._best or better(self._best[1], result) is result:
            self._best = task, result
            if result.steps and not result.front:  # a cluster sends no steps as it goes
                names = result.objectives or ()
                maximized = [name in (result.maximized or ()) for name in names]
                self.note(result.steps[-1], maximized or [result.maximize])

    def finish(self) -> bool:
        """Writes the solution, the reports and the plot. Says whether all could be written."""
        outcomes = [self._solution.finish(self._best and self._best[1])] if self._solution else []
        if self._best and (self._best[1].status != "error" or self._best[1].solution):
            if self._places.reports:
                outcomes.append(self._write_reports(*self._best))
            if path := self._places.plot:
                outcomes.append(saved("--plot", path, partial(self._plot, *self._best, path)))
        return all(outcomes)

    def _plot(self, task: Task, result: Result, path: Path) -> list[tuple[Path, bytes]]:
        os.environ.pop("MPLBACKEND", None)  # Jupyter names one that may not be installed here
        from afm_cli.cli.plot import draw, draw_sweep

        picture, kind = io.BytesIO(), path.suffix.lower().lstrip(".")
        if self._swept:
            draw_sweep(self._swept, picture, kind)
        else:
            draw(task.load(), result, picture, kind)
        return [(path, picture.getvalue())]

    def _write_reports(self, task: Task, result: Result) -> bool:
        from afm_cli.cli.report_files import outcome_of, write_reports

        if result.solution is None:
            for path in self._places.reports:
                say_what_stays("--report", path)
            return True
        problem = task.load()
        return write_reports(problem, partial(outcome_of, problem, result), self._places.reports)
