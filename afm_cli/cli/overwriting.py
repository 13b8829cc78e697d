"""Refuses, before a run, an output that would replace something of the user's own."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from afm_cli.formats.plans import SavedPlan
from afm_cli.model.errors import ProblemError
from afm_cli.runs.tasks import Task
from afm_cli.support.errors import AfmError

Outputs = Mapping[str, Sequence[Path]]  # by option

_CURE = "Pick another file."


def check_writable(path: Path, option: str) -> None:
    """Refuses a path that cannot be written, so that no long search is lost to a typing slip."""
    if not os.path.isdir(path.parent):
        raise AfmError(f"{option}: there is no folder '{path.parent}'\nCreate it, or pick another.")
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise AfmError(f"{option}: cannot write '{path}'\n{_CURE}")


def check_unused(outputs: Outputs, inputs: Iterable[str | Path | None]) -> None:
    """Refuses an output that is an input or another output."""
    taken = {_identity(each) for each in inputs if each} if any(outputs.values()) else set()
    for option, paths in outputs.items():
        for path in paths:
            if _identity(path) in taken:
                raise AfmError(f"{option}: this run already uses '{path}'\n{_CURE}")
            taken.add(_identity(path))


def check_nothing_is_lost(
    outputs: Outputs, tasks: Callable[[], Iterable[Task]], start: object
) -> None:
    """Refuses an output that is a data file, a start of another kind, or a foreign workbook.

    `tasks` gives one for each problem. They are read only if some output is there already.
    """
    existing = {option: [p for p in paths if p.exists()] for option, paths in outputs.items()}
    if not any(existing.values()):
        return
    plans = [start.file] if isinstance(start, SavedPlan) else []
    for task in tasks():
        data = [] if isinstance(task.source, ProblemError) else task.source.paths
        for option, paths in existing.items():
            inputs: list[str | Path] = [
                *data,
                *(plan for plan in plans if not _may_replace(option, start)),
            ]
            for path in paths:
                files = _files_in(path, task, inputs) if path.is_dir() else [path]
                check_unused({option: list(files)}, inputs)
    for option, paths in existing.items():
        for path in paths:
            _check_workbook(option, path)


def _identity(path: str | Path) -> object:
    """The same for all the names of one file."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return os.path.realpath(path)
    return status.st_dev, status.st_ino


def _may_replace(option: str, start: object) -> bool:
    """Whether the start is what this option itself writes, so that a run may carry on from it."""
    assert isinstance(start, SavedPlan)
    if start.file.lower().endswith(".xlsx"):
        return option in ("--solution", "--report")  # whose it is, is asked of every workbook
    if start.nested is not None:
        return option == "--output"
    return option in ("--solution", "--report") and not start.sheets


def _files_in(folder: Path, task: Task, inputs: Sequence[str | Path]) -> Iterator[Path]:
    """The files that --report would write into a folder, if an input lies there too."""
    if _identity(folder) not in {_identity(Path(each).parent) for each in inputs}:
        return
    from afm_cli.reports.files import paths_in
    from afm_cli.reports.handover import sections_at

    problem = task.load()
    no_records: dict[str, list[Any]] = {plan.name: [] for plan in problem.reports}
    sections = sections_at(problem, problem.values(problem.start_point()), no_records)
    yield from paths_in(folder, [section.table.name for section in sections])


def _check_workbook(option: str, path: Path) -> None:
    if path.suffix.lower() != ".xlsx" or not path.is_file() or not path.stat().st_size:
        return
    from afm_cli.reports.workbook import is_written_by_afm

    if option not in ("--solution", "--report") or not is_written_by_afm(path.read_bytes()):
        raise AfmError(f"{option}: '{path}' is a workbook that afm did not write\n{_CURE}")
