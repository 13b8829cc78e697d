"""`--resume`: carries the finished runs of a results file over into its next version."""

from collections.abc import Iterable
from pathlib import Path

from afm_cli.cli.failures import complain
from afm_cli.runs.tasks import Task
from afm_cli.studies.outcomes import results_in, text_of
from afm_cli.studies.resuming import Resumption, resumption
from afm_cli.support.errors import AfmError


def resumed(path: Path | None, header: str | None, tasks: Iterable[Task]) -> Resumption:
    """`header` is the first line of this batch's CSV, empty for JSON, and None for a table."""
    if path is None or header is None:
        raise AfmError("--resume needs a file of results\nAdd -o results.jsonl or -o results.csv.")
    saved = results_in(text_of(path) if path.is_file() else "", str(path))
    if (saved.header or saved.outcomes) and saved.header.strip() != header.strip():
        cause = f"--resume: '{path}' has another format or other columns than this batch"
        raise AfmError(f"{cause}\nRepeat the options that it was written with, or name a new file.")
    found = resumption(saved._replace(header=header), tasks)
    if found.outdated:
        _set_aside(path, header, found.outdated)
    return found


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
