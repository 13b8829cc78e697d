"""How `afm solve` shows its runs. This base view and the two for programs print no steps."""

from collections.abc import Callable
from typing import TextIO

from afm_cli.cli.output import CsvWriter, write_json
from afm_cli.model.problem import Problem, Solution
from afm_cli.search.core.options import Options
from afm_cli.search.core.result import Observer, Result, Step

_CSV_COLUMNS = (
    *("problem", "file", "method", "seed", "status", "stop_reason", "objective", "bound"),
    *("evaluations", "evaluations_to_best", "seconds", "seconds_to_best", "solution", "error"),
)


class View(Observer):
    def catch_up(self) -> None:
        """Prints what has been held back."""

    def result(self, result: Result) -> None:
        """A run has ended."""

    def finish(self) -> None:
        """The last result is in."""


class PatientView(View):
    """Wraps a view, and falls silent if it cannot be written, so that the files still are."""

    def __init__(self, view: View) -> None:
        self._view, self.is_closed = view, False
        self.error: OSError = BrokenPipeError()  # that has closed it

    def started(self, problem: Problem) -> None:
        self._show(self._view.started, problem)

    def step(self, step: Step) -> None:
        self._show(self._view.step, step)

    def infeasible_minimiser(self, point: Solution, evaluations: int, seconds: float) -> None:
        self._show(self._view.infeasible_minimiser, point, evaluations, seconds)

    def catch_up(self) -> None:
        self._show(self._view.catch_up)

    def result(self, result: Result) -> None:
        self._show(self._view.result, result)

    def finish(self) -> None:
        self._show(self._view.finish)

    def _show(self, event: Callable[..., None], *arguments: object) -> None:
        try:
            if not self.is_closed:
                event(*arguments)
        except (BrokenPipeError, SystemExit):  # rich turns the first into the second
            self.is_closed = True
        except OSError as error:
            self.is_closed, self.error = True, error


class JsonView(View):
    def __init__(self, file: TextIO) -> None:
        self._file = file

    def result(self, result: Result) -> None:
        write_json(result.to_dict(), self._file)


def csv_columns(options: Options, is_sweep: bool) -> tuple[str, ...]:
    ranked = ("solutions", "solutions_proved") * (options.top is not None)
    front = ("front", "front_proved") * options.front
    return (
        *(*_CSV_COLUMNS, *ranked, "gap", "objectives", "conflict", "calls", *front),
        *("parameters",) * is_sweep,
        *("warnings", "violation", "maximize", "fingerprint"),
    )


class CsvView(View):
    def __init__(self, file: TextIO, columns: tuple[str, ...], has_header: bool = False) -> None:
        self._writer, self._columns = CsvWriter(file, has_header), columns

    def result(self, result: Result) -> None:
        record = result.to_dict()
        self._writer.write({column: record.get(column) for column in self._columns})
