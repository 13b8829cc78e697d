"""One run as a message: all that a worker needs, with no shared disk."""

import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from afm_cli import api
from afm_cli.formats.decoding import read_file, read_stream
from afm_cli.model.errors import Place, ProblemError
from afm_cli.model.problem import Problem
from afm_cli.search.options import Options
from afm_cli.search.result import Observer, Result

STDIN = "-"


@dataclass(frozen=True)
class Task:
    file: str
    text: str | ProblemError  # or why it could not be read
    options: Options
    parameters: Mapping[str, str] = field(default_factory=dict)
    start: str | None = None

    def load(self) -> Problem:
        if isinstance(self.text, ProblemError):
            raise self.text
        file = "stdin" if self.file == STDIN else self.file
        return api.loads(self.text, file=file, parameters=self.parameters, start=self.start)

    def failed(self, message: str) -> Result:
        return Result(
            problem="stdin" if self.file == STDIN else Path(self.file).stem,
            file=self.file,
            method=self.options.method,
            seed=self.options.seed,
            status="error",
            stop_reason="error",
            error=message,
        )


def perform(task: Task, observer: Observer) -> Result | None:
    """None if the batch was interrupted before this task's turn."""
    if observer.wants_stop():
        return None
    try:
        return replace(api.solve(task.load(), task.options, observer=observer), file=task.file)
    except ProblemError as error:
        return task.failed(str(error))
    except MemoryError:
        return task.failed(f"{task.file}: out of memory\nUse a smaller model, or fewer jobs.")


def find_files(paths: Sequence[str]) -> list[str]:
    """A folder stands for the YAML files at any depth in it, in order of their paths."""
    files = []
    for path in paths:
        folder = Path(path)
        found = folder.rglob("*") if path not in (STDIN, "") and os.path.isdir(path) else ()
        problems = [
            str(file)
            for file in sorted(found)
            if file.suffix.lower() in (".yaml", ".yml")
            and not any(part.startswith(".") for part in file.relative_to(folder).parts)
        ]
        files += problems or [path]
    return files


def read_text(file: str) -> str | ProblemError:
    try:
        if file == STDIN:
            if sys.stdin is None:
                raise ProblemError(
                    "it is closed", "Pipe a problem in, or name a file.", Place("stdin")
                )
            return read_stream(sys.stdin.buffer, "stdin")
        if os.path.isdir(file):
            cure = "Name a problem file, or a folder that holds some."
            raise ProblemError("the folder holds no .yaml file", cure, Place(file))
        return read_file(Path(file))
    except ProblemError as error:
        return error


def make_tasks(files: Sequence[str], runs: int, template: Task) -> Iterator[Task]:
    """Each file is read when its turn comes."""
    for file in files:
        text = read_text(file)
        for seed in range(template.options.seed, template.options.seed + runs):
            yield replace(
                template, file=file, text=text, options=replace(template.options, seed=seed)
            )
