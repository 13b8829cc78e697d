"""One line on a terminal's standard error that shows work going on."""

import math
import os
import sys
import time
from typing import TextIO

_SPINNER = "|/-\\"
_PATIENCE_SECONDS, _REDRAW_SECONDS = 0.5, 0.1


def terminal_width(file: TextIO) -> int | None:
    """The width of a terminal. None for any other file, even NUL, which Windows calls one."""
    try:
        return os.get_terminal_size(file.fileno()).columns or 80
    except (OSError, ValueError):
        return None


class LiveLine:
    """Draws only when told to: a thread of its own would be a hazard when workers are forked."""

    def __init__(self, wanted: bool = True) -> None:
        self._enabled = wanted and terminal_width(sys.stderr) and os.environ.get("TERM") != "dumb"
        self._shown = 0

    def show(self, text: str, done: int = 0, total: int = 1) -> None:
        """Replaces the line, with a progress bar if there is more than one thing to do."""
        if not self._enabled:
            return
        if total > 1:
            filled = 24 * done // total
            text = f"[{'#' * filled}{'.' * (24 - filled)}] {done}/{total}  {text}"
        width = terminal_width(sys.stderr) or 80
        line = f"  {_SPINNER[int(time.monotonic() * 8) % 4]} {text}"[: width - 1]
        self._write(line.ljust(self._shown))
        self._shown = len(line)

    def clear(self) -> None:
        if self._shown:
            self._write(" " * (self._shown + 2) + "\r")  # two more for an echoed ^C
            self._shown = 0

    def _write(self, text: str) -> None:
        sys.stderr.write("\r" + text)
        sys.stderr.flush()


class LoadingLine:
    """Shows on a live line that a problem is being read, once that takes long enough to wonder."""

    def __init__(self, line: LiveLine) -> None:
        self._line = line
        self.begin()

    def begin(self) -> None:
        self._began = time.monotonic()
        self._due = self._began + _PATIENCE_SECONDS

    def end(self) -> None:
        self._due = math.inf
        self._line.clear()

    def tick(self) -> None:
        if (now := time.monotonic()) >= self._due:
            self._due = now + _REDRAW_SECONDS
            self._line.show(f"{now - self._began:.1f} s, reading the problem")
