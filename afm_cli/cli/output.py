"""Where results go, and the two formats for programs."""

import csv
import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO, TextIO

from afm_cli.cli.failures import complain
from afm_cli.formats.saving import replace_file, replace_or_put_beside
from afm_cli.formats.solutions import csv_cell
from afm_cli.support.containment import failure_of, must_be_raised
from afm_cli.support.printing import json_text


def saved(option: str, path: Path, files: Callable[[], Iterable[tuple[Path, bytes]]]) -> bool:
    """Makes and writes one output's files, and says whether it could. A failure stops nothing."""
    try:
        for file, content in files():
            if (written := replace_or_put_beside(file, content)) != file:
                complain("warning", f"{option}: '{file}' is locked, so '{written}' is written")
    except OSError as error:
        complain("error", f"{option}: cannot write '{path}': {error.strerror}")
    except Exception as error:
        if must_be_raised():
            raise
        complain("error", failure_of(f"{option} '{path}'", error))
    else:
        return True
    return False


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
    """Holds its text back until `release`, so that a run that never starts destroys nothing.

    Text that cannot be written is held too, and goes to standard output in the end.
    """

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path, self.is_released = path, False
        self._file: BinaryIO | None = None
        self.has_failed = False

    def release(self) -> None:
        self.is_released = True

    def flush(self) -> None:
        if not self.is_released or not self.tell() or self.has_failed:
            return
        try:
            self._append(self.getvalue().encode("utf-8", "replace"))
        except OSError as error:
            cause = f"cannot write '{self._path}': {error.strerror}"
            complain("error", f"--output: {cause}; the results that it lacks are printed instead")
            self.has_failed = True
        else:
            self.seek(0)
            self.truncate()

    def _append(self, content: bytes) -> None:
        is_regular = self._path.is_file() or not self._path.exists()
        if self._file is None and is_regular:
            replace_file(self._path, content)
            content = b""
        self._file = self._file or self._path.open("ab", buffering=0)
        whole = self._file.tell() if is_regular else 0
        try:
            while content:
                content = content[self._file.write(content) :]
        except OSError:
            with suppress(OSError):
                self._file.truncate(whole)  # or the file would end in half a result
            raise

    def finish(self, fallback: TextIO) -> None:
        if not self._path.exists():  # errors alone, and nothing to lose
            self.release()
        self.flush()
        if self.has_failed:
            fallback.write(self.getvalue())
        if self._file is not None:
            self._file.close()


def write_json(record: Mapping[str, Any], file: TextIO | None = None) -> None:
    file = file or sys.stdout
    file.write(json_text(record) + "\n")
    file.flush()


class CsvWriter:
    """The header comes from the first record. A list or mapping is one cell of JSON."""

    def __init__(self, file: TextIO, has_header: bool = False) -> None:
        self._file = file
        self._writer = csv.writer(file, lineterminator="\n")
        self._has_header = has_header

    def write(self, record: Mapping[str, Any]) -> None:
        if not self._has_header:
            self._writer.writerow(record)
            self._has_header = True
        self._writer.writerow(map(csv_cell, record.values()))
        self._file.flush()
