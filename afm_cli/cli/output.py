"""Where results go, and the two formats for programs."""

import csv
import io
import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

from afm_cli.errors import AfmError
from afm_cli.formats.solutions import HEADER, csv_bytes, csv_cell, rows_of
from afm_cli.model.problem import flattened
from afm_cli.printing import json_text
from afm_cli.search.result import Result, TradeOff


def check_writable(path: Path, option: str) -> None:
    """Before the run, so that a long search is not lost to a typing slip."""
    if not os.path.isdir(path.parent):
        raise AfmError(f"{option}: there is no folder '{path.parent}'\nCreate it, or pick another.")
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise AfmError(f"{option}: cannot write '{path}'\nPick another file.")


def check_unused(
    outputs: Mapping[str, Sequence[Path]], inputs: Sequence[str | Path | None]
) -> None:
    """Refuses an output, listed by its option, that is an input or another output."""
    taken = {os.path.realpath(each) for each in inputs if each} if any(outputs.values()) else set()
    for option, paths in outputs.items():
        for path in paths:
            if os.path.realpath(path) in taken:
                raise AfmError(f"{option}: this run already uses '{path}'\nPick another file.")
            taken.add(os.path.realpath(path))


@contextmanager
def results_alone(is_needed: bool) -> Iterator[TextIO]:
    """Gives standard output. What users' code prints meanwhile goes to standard error.

    The descriptor stays turned aside, as a C library may flush only when the process ends.
    """
    if not is_needed:
        yield sys.stdout
        return
    results = sys.stdout
    with suppress(OSError):  # a stream may have no descriptor
        results.flush()
        turned, aside = results.fileno(), sys.stderr.fileno()
        results = os.fdopen(os.dup(turned), "w", encoding=results.encoding, errors="replace")
        os.dup2(aside, turned)
    sys.stdout = sys.stderr
    try:
        yield results
    finally:
        sys.stdout = results


class GuardedFile(io.StringIO):
    """Holds its text back until `release`, so that a run that never starts destroys nothing."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path
        self._file: TextIO | None = None

    def release(self) -> None:
        if self._file is None:
            self._file = self._path.open("w", encoding="utf-8", errors="replace", newline="")
            self.flush()

    def flush(self) -> None:
        if self._file is not None and self.tell():
            text = self.getvalue()
            self.seek(0)
            self.truncate()
            self._file.write(text)
            self._file.flush()

    def finish(self) -> None:
        if self.tell() and not self._path.exists():  # errors alone, and nothing to lose
            self.release()
        self.flush()
        if self._file is not None:
            self._file.close()


def write_json(record: Mapping[str, Any], file: TextIO | None = None) -> None:
    file = file or sys.stdout
    file.write(json_text(record) + "\n")
    file.flush()


class CsvWriter:
    """The header comes from the first record. A list or mapping is one cell of JSON."""

    def __init__(self, file: TextIO) -> None:
        self._file = file
        self._writer = csv.writer(file, lineterminator="\n")
        self._has_header = False

    def write(self, record: Mapping[str, Any]) -> None:
        if not self._has_header:
            self._writer.writerow(record)
            self._has_header = True
        self._writer.writerow(map(csv_cell, record.values()))
        self._file.flush()


def write_solution(result: Result, path: Path) -> None:
    rows = _front_rows(result.front) if result.front else [HEADER, *rows_of(result.solution or {})]
    if path.suffix.lower() != ".xlsx":
        path.write_bytes(csv_bytes(rows))
        return
    from afm_cli.reports.tables import Table
    from afm_cli.reports.workbook import workbook_with

    header, *body = map(list, rows)
    path.write_bytes(workbook_with([Table("solution", header, body)]))


def _front_rows(front: Sequence[TradeOff]) -> Iterator[Sequence[Any]]:
    names = (f"{name}[{index}]" if index else name for name, index, _ in rows_of(front[0].solution))
    yield [*front[0].objectives, *names]
    for each in front:
        yield [*each.objectives.values(), *flattened(each.solution)]
