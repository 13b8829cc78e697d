"""Where the results of `afm solve` go, in which format, and what an earlier batch left there."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from afm_cli.cli.early_results import EarlyResults
from afm_cli.cli.failures import complain
from afm_cli.cli.output import GuardedFile
from afm_cli.cli.views import CsvView, JsonView, View
from afm_cli.formats.saving import replace_file
from afm_cli.runs.tasks import Task
from afm_cli.studies.outcomes import Outcome, Saved, results_in, text_of
from afm_cli.studies.resuming import resumption
from afm_cli.support.errors import AfmError

_FORMAT_OF_SUFFIX = {".json": "json", ".jsonl": "json", ".csv": "csv"}


class ResultsFile:
    def __init__(
        self, path: Path | None, stdout: TextIO, kind: str | None, columns: tuple[str, ...]
    ) -> None:
        """With no path the results go to `stdout`. With no `kind`, the path's suffix decides."""
        self._path, self._stdout, self._columns = path, stdout, columns
        self._kind = kind or _FORMAT_OF_SUFFIX.get(path.suffix.lower() if path else "")
        self.guarded = GuardedFile(path) if path else None
        self.stream: TextIO = self.guarded or stdout
        self.is_for_programs = self._kind in ("json", "csv")
        self.early: EarlyResults | None = None
        if path and self.is_for_programs and (path.is_file() or not path.exists()):
            self.early = EarlyResults(path, lambda file: self.view_of(file, has_header=True))

    def view_of(self, file: TextIO, has_header: bool) -> View:
        """One that writes the results for programs."""
        return JsonView(file) if self._kind == "json" else CsvView(file, self._columns, has_header)

    @property
    def has_failed(self) -> bool:
        return self.guarded is not None and self.guarded.has_failed

    def release(self) -> None:
        """Lets the new results replace what the file held."""
        if self.guarded:
            self.guarded.release()

    def finish(self) -> None:
        if self.guarded:
            self.guarded.finish(self._stdout)

    def discard_early_results(self) -> None:
        """For when all of them have been handed to the file."""
        if self.early and self.guarded and self.guarded.is_released and not self.has_failed:
            self.early.discard()

    def resume(self, tasks: Iterable[Task]) -> dict[str, Outcome]:
        """Carries the finished runs over into the new file, and gives them by fingerprint."""
        if self._path is None or not self.is_for_programs:
            cure = "Add -o results.jsonl or -o results.csv."
            raise AfmError(f"--resume needs a file of results\n{cure}")
        header = "" if self._kind == "json" else ",".join(self._columns) + "\n"
        saved, early = _saved_in(self._path, header), self._early_results(header)
        found = resumption(saved._replace(header=header), early, tasks)
        if found.outdated:
            _set_aside(self._path, header, found.outdated)
        self.stream.write(found.kept)
        if early.outcomes:
            self.release()
            self.stream.flush()
            self.discard_early_results()
        return found.finished

    def put_in_order(self, tasks: Iterable[Task]) -> None:
        """Sorts a resumed file as one unbroken batch would have written it. Other runs go first."""
        if self._path is None or self.has_failed or not self._path.is_file():
            return
        places = {task.fingerprint: place for place, task in enumerate(tasks)}
        saved = results_in(text_of(self._path), str(self._path))
        ranks = [places.get(outcome.fingerprint, -1) for outcome in saved.outcomes]
        if ranks != sorted(ranks):
            texts = (saved.texts[k] for k in sorted(range(len(ranks)), key=ranks.__getitem__))
            with suppress(OSError):  # the file is then still whole
                replace_file(self._path, "".join([saved.header, *texts]).encode())

    def _early_results(self, header: str) -> Saved:
        if self.early is None or not self.early.path.is_file():
            return Saved(header, [], [])
        return results_in(header + text_of(self.early.path), str(self.early.path))


def _saved_in(path: Path, header: str) -> Saved:
    saved = results_in(text_of(path) if path.is_file() else "", str(path))
    if (saved.header or saved.outcomes) and saved.header.strip() != header.strip():
        cause = f"--resume: '{path}' has another format or other columns than this batch"
        raise AfmError(f"{cause}\nRepeat the options that it was written with, or name a new file.")
    return saved


def _set_aside(path: Path, header: str, outdated: str) -> None:
    """A slip in an option must not cost the runs that were made without it."""
    aside = path.with_stem(f"{path.stem}.outdated")
    try:
        with aside.open("ab") as file:
            file.write((outdated if file.tell() else header + outdated).encode())
    except OSError as error:
        cause = f"--resume: cannot write '{aside}': {error.strerror}"
        raise AfmError(f"{cause}\nMake room for it, or name a new file with -o.") from None
    change = "their problem, data or options have changed"
    complain("warning", f"some runs are made again, as {change}; the old ones are in '{aside}'")
