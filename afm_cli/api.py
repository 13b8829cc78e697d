"""Load a problem and solve it. The command line uses nothing more."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from afm_cli.formats.decoding import read_file
from afm_cli.formats.yaml.document import read_document
from afm_cli.formats.yaml.items import Item, from_python
from afm_cli.formats.yaml.points import Point, starting_at
from afm_cli.formats.yaml.reader import read_problem
from afm_cli.memory import collector_paused
from afm_cli.model.errors import ProblemError as ProblemError
from afm_cli.model.problem import Problem as Problem
from afm_cli.search import solver
from afm_cli.search.options import Options as Options
from afm_cli.search.result import Observer as Observer
from afm_cli.search.result import Ranked as Ranked
from afm_cli.search.result import Result as Result
from afm_cli.search.result import Step as Step


def load(
    source: str | PathLike[str] | Mapping[str, Any],
    *,
    parameters: Mapping[str, Any] | None = None,
    start: Point | None = None,
) -> Problem:
    """Reads a problem from a path, or from a dict with the keys of the problem file.

    `parameters` and `start` override the problem's own. Raises ProblemError.
    """
    if isinstance(source, Mapping):
        return _read(from_python(source, "problem"), "problem", parameters, start)
    return loads(read_file(Path(source)), file=str(source), parameters=parameters, start=start)


def loads(
    text: str,
    *,
    file: str = "problem",
    parameters: Mapping[str, Any] | None = None,
    start: Point | None = None,
) -> Problem:
    """Reads a problem from YAML text. `file` names it in errors, and its stem names the problem."""
    with collector_paused():
        return _read(read_document(text, file), Path(file).stem, parameters, start)


def _read(
    document: Item, name: str, parameters: Mapping[str, Any] | None, start: Point | None
) -> Problem:
    problem = read_problem(document, name, parameters or {})
    if start is not None:
        problem = starting_at(problem, start)
    if all(grid.is_bounded for grid in problem.grids):
        return problem
    from afm_cli.reasoning.bounds import derive_bounds

    return derive_bounds(problem)


def solve(
    problem: Problem,
    options: Options | None = None,
    *,
    observer: Observer | None = None,
    **changes: Any,
) -> Result:
    """Solves a problem. Keywords are those of Options: solve(problem, time_limit=5)."""
    return solver.solve(problem, replace(options or Options(), **changes), observer or Observer())
