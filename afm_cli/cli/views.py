"""How `afm solve` shows its runs. This base view and the two for programs print no steps."""

from typing import TextIO

from afm_cli.cli.output import CsvWriter, write_json
from afm_cli.search.options import Options
from afm_cli.search.result import Observer, Result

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


class JsonView(View):
    def __init__(self, file: TextIO) -> None:
        self._file = file

    def result(self, result: Result) -> None:
        write_json(result.to_dict(), self._file)


class CsvView(View):
    def __init__(self, file: TextIO, options: Options) -> None:
        self._writer = CsvWriter(file)
        ranked = ("solutions", "solutions_proved") * (options.top is not None)
        front = ("front", "front_proved") * options.front
        self._columns = (*_CSV_COLUMNS, *ranked, "gap", "objectives", "conflict", "calls", *front)

    def result(self, result: Result) -> None:
        record = result.to_dict()
        self._writer.write({column: record.get(column) for column in self._columns})
