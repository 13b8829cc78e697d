"""The file of `--solution`. It follows the search, so that a kill loses only the last seconds."""

import threading
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any

from afm_cli.cli.failures import complain
from afm_cli.cli.output import saved
from afm_cli.formats.solutions import HEADER, csv_bytes, rows_of
from afm_cli.model.problem import Solution, flattened
from afm_cli.search.core.result import Result, Step, TradeOff

_DELAY_SECONDS = 3  # from a gain to its writing, so that a burst of gains is written once


class SolutionFile:
    def __init__(self, path: Path, is_front: bool) -> None:
        self._path, self._is_front = path, is_front
        self._lock = threading.Lock()
        self._timer: threading.Timer | None = None  # a thread, as a function's call may take hours
        self._pending: Solution | None = None
        self._least: list[float] | None = None  # the costs of the best step of any run
        self._written: Solution | None = None
        self._has_failed = False

    def note(self, step: Step, maximized: Sequence[bool]) -> None:
        """Has a step written soon, if it is the best so far. `maximized` is by objective."""
        values = step.objectives.values() if step.objectives else [step.objective]
        costs = [-value if is_up else value for value, is_up in zip_longest(values, maximized)]
        is_special = self._path.exists() and not self._path.is_file()  # a pipe gets one solution
        with self._lock:
            if self._is_front or is_special or (self._least is not None and costs > self._least):
                return
            self._least, self._pending = costs, step.solution
            if self._timer is None:
                self._timer = threading.Timer(_DELAY_SECONDS, self._write_the_pending)
                self._timer.daemon = True
                self._timer.start()

    def finish(self, best: Result | None) -> bool:
        """Writes the best result's solution, if it has one. False if that fails."""
        with self._lock:
            if self._timer:
                self._timer.cancel()
            self._pending = None
            if best and best.solution is not None:
                self._write(best.solution, best.front)
        if best and self._written is None:
            say_what_stays("--solution", self._path)
        return not self._has_failed

    def _write_the_pending(self) -> None:
        with self._lock:
            self._timer = None
            if self._pending is not None and not self._has_failed:
                self._write(self._pending, None)

    def _write(self, solution: Solution, front: Sequence[TradeOff] | None) -> None:
        path = self._path
        is_saved = saved("--solution", path, lambda: [(path, _content(solution, front, path))])
        self._written, self._has_failed = solution, not is_saved


def say_what_stays(option: str, path: Path) -> None:
    earlier = f"; '{path}' is still that of an earlier run" * path.exists()
    complain("warning", f"{option} is not written, as there is no solution{earlier}")


def _content(solution: Solution, front: Sequence[TradeOff] | None, path: Path) -> bytes:
    rows = _front_rows(front) if front else [HEADER, *rows_of(solution)]
    if path.suffix.lower() != ".xlsx":
        return csv_bytes(rows)
    from afm_cli.reports.tables import Table
    from afm_cli.reports.workbook import workbook_with

    header, *body = map(list, rows)
    earlier = path.read_bytes() if path.is_file() else b""
    return workbook_with([Table("solution", header, body)], None, earlier)


def _front_rows(front: Sequence[TradeOff]) -> Iterator[Sequence[Any]]:
    names = (f"{name}[{index}]" if index else name for name, index, _ in rows_of(front[0].solution))
    yield [*front[0].objectives, *names]
    for each in front:
        yield [*each.objectives.values(), *flattened(each.solution)]
