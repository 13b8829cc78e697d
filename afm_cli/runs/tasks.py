"""One run as a message: all that a worker needs, with no shared disk."""

import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from afm_cli import api
from afm_cli.calls.log import CallLog
from afm_cli.formats import sources
from afm_cli.formats.decoding import decode, read_limited
from afm_cli.formats.foreign import stem
from afm_cli.formats.sources import Source
from afm_cli.formats.yaml.starts import Start
from afm_cli.model.errors import Place, ProblemError
from afm_cli.model.problem import Problem
from afm_cli.runs.random_starts import with_random_start
from afm_cli.runs.sweeps import as_reported
from afm_cli.search.core.options import Options
from afm_cli.search.core.result import Observer, Result
from afm_cli.support import limits
from afm_cli.workers.calling import Calling
from afm_cli.workers.code import Code

STDIN = "-"
RANDOM = "random"  # as a start

_latest: list[tuple["Task", Problem]] = []  # so that --runs loads once in each process


class Task(NamedTuple):
    file: str
    source: Source | ProblemError  # or why it could not be read
    options: Options
    parameters: Mapping[str, str] = {}
    start: Start | None = None
    code: Code | None = None
    log: CallLog | None = None
    swept: dict[str, Any] | None = None  # the parameters that a sweep has set
    calling: Calling = Calling()
    fingerprint: str | None = None

    @classmethod
    def of_file(
        cls,
        file: str,
        options: Options,
        parameters: Mapping[str, str] = {},
        start: Start | None = None,
    ) -> "Task":
        try:
            return cls(file, _read(file, parameters), options, parameters, start)
        except ProblemError as error:
            return cls(file, error, options)

    def load(self) -> Problem:
        if isinstance(self.source, ProblemError):
            raise self.source
        key = self._replace(options=Options(), log=None, fingerprint=None)
        for known, problem in _latest[:]:
            if known == key:
                return problem
        _latest.clear()
        functions = self.code.functions() if self.code else None
        start = None if self.start == RANDOM else self.start
        problem = api.read(self.source, self.parameters, start, functions)
        _latest[:] = [(key, problem)]
        return problem

    def solve(self, observer: Observer) -> Result:
        problem = self.load()
        if self.start == RANDOM:
            problem = with_random_start(problem, self.options.seed)
        if self.code and problem.functions:
            with closing(self.calling.driver(self.code, self.options)) as driver:
                ledger = api.ledger_for(problem, self.options, self.log, driver)
                result = api.run(problem, self.options, observer, ledger)
        else:
            result = api.run(problem, self.options, observer, None)
        return replace(result, file=self.file, parameters=self.swept, history=None)

    def failed(self, message: str) -> Result:
        return Result(
            problem="stdin" if self.file == STDIN else stem(self.file),
            file=self.file,
            method=self.options.method,
            seed=self.options.seed,
            status="error",
            stop_reason="error",
            error=message,
            parameters=self.swept,
        )


@cache
def _text_of(stream: BinaryIO) -> str:
    """The text of standard input, which is kept, as a sweep needs it more than once."""
    return decode(read_limited(stream, "stdin", limits.FILE_BYTES), "stdin")


def _read(file: str, parameters: Mapping[str, str]) -> Source:
    if file == STDIN:
        if sys.stdin is None:
            raise ProblemError("it is closed", "Pipe a problem in, or name a file.", Place("stdin"))
        return sources.of_text(_text_of(sys.stdin.buffer), "stdin", parameters, [Path()])
    if os.path.isdir(file):
        cure = "Name a problem file, or a folder that holds some."
        raise ProblemError("the folder holds no .yaml file", cure, Place(file))
    return sources.of_file(Path(file), file, parameters)


def perform(task: Task, observer: Observer) -> Result | None:
    """A task's result. None if the batch was interrupted before its turn."""
    if observer.wants_stop():
        return None
    try:
        return task.solve(observer)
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


def make_tasks(
    files: Sequence[str],
    runs: int,
    options: Options,
    parameters: Mapping[str, str],
    start: Start | None,
    code: Code | None = None,
    log: CallLog | None = None,
    sweep: Sequence[Mapping[str, str]] = ({},),
    methods: Sequence[str] = (),
) -> Iterator[Task]:
    """A task for each file, swept value, method and seed. Each file is read when its turn comes."""
    for file, swept in product(files, sweep):
        task = Task.of_file(file, options, {**parameters, **swept}, start)
        task = task._replace(code=code, log=log, swept=as_reported(swept) or None)
        for method in methods or [options.method]:
            for seed in range(options.seed, options.seed + runs):
                yield task._replace(options=replace(options, method=method, seed=seed))
