"""`afm STUB -AMPL key=value`: how AMPL, Pyomo and JuMP call a solver."""

import os
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from afm_cli import __version__
from afm_cli.cli.failures import INTERRUPTS, printable
from afm_cli.errors import AfmError
from afm_cli.formats.nl import header
from afm_cli.formats.sol import sol_text
from afm_cli.runs.tasks import Task, perform
from afm_cli.search.options import Options
from afm_cli.search.result import Observer


def _count(text: str) -> int:
    if not float(text).is_integer():
        raise ValueError(f"{text} is not a whole number")
    return int(float(text))


_OPTIONS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(["time_limit", "gap", "target"], float),
    **dict.fromkeys(["seed", "threads", "max_evaluations"], _count),
    "prove": lambda text: ("0", "false", "no", "1", "true", "yes").index(text.lower()) > 2,
}


class _Interruptible(Observer):
    def wants_stop(self) -> bool:
        return INTERRUPTS.arrived()


def ampl_command(stub: str, words: Sequence[str]) -> int:
    stub = stub.removesuffix(".nl")
    task = Task.of_file(f"{stub}.nl", Options())
    if isinstance(task.source, AfmError):
        raise task.source
    content = task.source.content
    assert isinstance(content, bytes)
    try:
        options = _options(" ".join([os.environ.get("afm_options", ""), *words]))  # noqa: SIM112
        INTERRUPTS.deferred = True
        result = perform(task._replace(options=options), _Interruptible())
    except ValueError as error:
        result = task.failed(f"{error}\nThe options are {', '.join(_OPTIONS)}.")
    result = result or task.failed("interrupted")
    found = "" if result.objective is None else f", objective {result.objective}"
    message = printable(f"afm {__version__}: {result.error or result.status + found}")
    columns = rows = 0
    with suppress(IndexError):
        columns, rows = header(content)[1][:2]
    values = list((result.solution or {}).values())
    Path(f"{stub}.sol").write_text(sol_text(message, result.status, rows, columns, values), "utf-8")
    print(message)
    INTERRUPTS.exit_code = 0
    return 0


def _options(text: str) -> Options:
    given = {}
    for key, value in re.findall(
        r"([^\s=]+)(?:\s*=\s*|\s+(?=[-\d.]))?((?<=[=\s])[^\s=]+)?", text.replace('"', "")
    ):
        if key == "wantsol":
            continue
        if key not in _OPTIONS:
            raise ValueError(f"there is no option '{key}'")
        try:
            given[key] = _OPTIONS[key](value or "1" * (key == "prove"))
        except ValueError:
            raise ValueError(f"'{value}' is no value for {key}") from None
    return Options(**given)
