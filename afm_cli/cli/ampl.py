"""`afm STUB -AMPL key=value`: how AMPL, Pyomo and JuMP call a solver."""

import os
import re
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from afm_cli import __version__
from afm_cli.cli.failures import INTERRUPTS
from afm_cli.formats.saving import replace_file
from afm_cli.formats.sol import sol_text
from afm_cli.model.problem import Problem
from afm_cli.runs.tasks import Task, perform
from afm_cli.search.core.options import Options, gap
from afm_cli.search.core.result import Observer, Result, Step
from afm_cli.support.errors import AfmError
from afm_cli.support.printing import printable


def _count(text: str) -> int:
    if not float(text).is_integer():
        raise ValueError(f"{text} is not a whole number")
    return int(float(text))


_OPTIONS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(["time_limit", "gap", "target"], float),
    **dict.fromkeys(["seed", "threads", "max_evaluations"], _count),
    "prove": lambda text: ("0", "false", "no", "1", "true", "yes").index(text.lower()) > 2,
}


_PROGRESS_SECONDS = 1


class _Log(Observer):
    """Prints a line of progress each second, which Pyomo shows with tee=True."""

    def __init__(self) -> None:
        self.has_objective = False
        self._objective: float | None = None
        self._bound: float | None = None
        self._next_line: float = _PROGRESS_SECONDS

    def started(self, problem: Problem) -> None:
        self.has_objective = problem.objective is not None

    def step(self, step: Step) -> None:
        self._objective = step.objective

    def bounded(self, value: float) -> None:
        self._bound = value

    def progress(self, evaluations: int, seconds: float, ruled_out: float | None) -> None:
        if seconds >= self._next_line:
            self._next_line = seconds + _PROGRESS_SECONDS
            found = "no solution yet" if self._objective is None else f"objective {self._objective}"
            print(f"{seconds:.0f} s, {found}{_quality(self._objective, self._bound)}", flush=True)

    def wants_stop(self) -> bool:
        return INTERRUPTS.arrived()


def ampl_command(stub: str, words: Sequence[str]) -> int:
    stub = stub.removesuffix(".nl")
    task = Task.of_file(f"{stub}.nl", Options())
    if isinstance(task.source, AfmError):
        raise task.source
    content = task.source.content
    assert isinstance(content, bytes)
    log = _Log()
    try:
        options = _options(" ".join([os.environ.get("afm_options", ""), *words]))  # noqa: SIM112
        INTERRUPTS.deferred = True
        result = perform(task._replace(options=options), log)
    except ValueError as error:
        result = task.failed(f"{error}\nThe options are {', '.join(_OPTIONS)}.")
    result = result or task.failed("interrupted")
    message = _message(result)
    values = list((result.solution or {}).values())
    suffixes = _suffixes(result) if log.has_objective else {}
    text = sol_text(content, message, result.status, values, suffixes)
    replace_file(Path(f"{stub}.sol"), text.encode())
    print(message)
    if result.error or result.warnings:
        _tell_the_terminal(message)
    INTERRUPTS.exit_code = 0
    return 0


def _suffixes(result: Result) -> dict[str, float]:
    """The bound and the gap, under the names that AMPL's solvers give them."""
    if result.objective is None or result.bound is None or result.gap is None:
        return {}
    distance = abs(result.objective - result.bound)
    return {"bestbound": result.bound, "relmipgap": result.gap, "absmipgap": distance}


def _quality(objective: float | None, bound: float | None) -> str:
    if bound is None:
        return ""
    return f", bound {bound:.10g}" + (
        "" if objective is None else f", gap {gap(objective, bound):.2%}"
    )


def _message(result: Result) -> str:
    """The solver's message. It has no colon, as Pyomo would show that as \\x3a."""
    found = "" if result.objective is None else f", objective {result.objective}"
    if result.status == "feasible":
        found += _quality(result.objective, result.bound)
    lines = [f"afm {__version__}, {result.error or result.status + found}"]
    lines += [f"Warning, {warning}" for warning in result.warnings or ()]
    text = re.sub(r":(\d+)(?=:)", r", line \1", "\n".join(lines))
    return printable(text.replace(": ", ", "))


def _tell_the_terminal(message: str) -> None:
    """Pyomo takes a solver's output, and shows none of it with an error."""
    if not sys.stdout.isatty():
        with suppress(OSError), open("CON" if os.name == "nt" else "/dev/tty", "w") as terminal:
            print(message, file=terminal)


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
