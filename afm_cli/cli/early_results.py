"""Keeps the results that end before their turn in the results file, so that a kill loses none."""

import io
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TextIO

from afm_cli.cli.views import View
from afm_cli.runs.tasks import Task
from afm_cli.search.core.result import Result


class EarlyResults:
    """A hidden file beside the results, in their format but with no header."""

    def __init__(self, results: Path, view_of: Callable[[TextIO], View]) -> None:
        self.path = results.with_name(f".{results.name}.early")
        self._view_of = view_of
        self._mode: str | None = "wb"  # None once a write has failed, and may have left half a line

    def keep(self, task: Task, result: Result) -> None:
        """A failure stops nothing, as the result is still written when its turn comes."""
        if self._mode is None:
            return
        self._view_of(line := io.StringIO()).result(replace(result, fingerprint=task.fingerprint))
        try:
            with self.path.open(self._mode) as file:
                file.write(line.getvalue().encode("utf-8", "replace"))
            self._mode = "ab"
        except OSError:
            self._mode = None

    def discard(self) -> None:
        with suppress(OSError):
            self.path.unlink(missing_ok=True)
