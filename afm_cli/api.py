"""Load a problem and solve it."""

from collections.abc import Collection, Mapping
from contextlib import closing
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from afm_cli.calls.drivers import Call as Call
from afm_cli.calls.drivers import Driver
from afm_cli.calls.executors import driver_for
from afm_cli.calls.ledger import Ledger
from afm_cli.calls.log import log_for
from afm_cli.calls.problems import sites_in, with_ledger
from afm_cli.calls.records import CallRecord as CallRecord
from afm_cli.calls.records import Log
from afm_cli.formats import foreign, sources
from afm_cli.formats.decoding import decode, normalise
from afm_cli.formats.plans import SavedPlan, plan_at
from afm_cli.formats.sources import Source
from afm_cli.formats.yaml.document import read_document
from afm_cli.formats.yaml.items import Item, from_python
from afm_cli.formats.yaml.reader import read_problem
from afm_cli.formats.yaml.starts import Start, with_start
from afm_cli.goals import solve as goals
from afm_cli.goals.functions import raise_failure, solve_with, with_its_calls
from afm_cli.model.errors import Place
from afm_cli.model.errors import ProblemError as ProblemError
from afm_cli.model.problem import Functions
from afm_cli.model.problem import Problem as Problem
from afm_cli.search.core.options import OptionChanges
from afm_cli.search.core.options import Options as Options
from afm_cli.search.core.result import ConstraintValue as ConstraintValue
from afm_cli.search.core.result import Effort as Effort
from afm_cli.search.core.result import Observer as Observer
from afm_cli.search.core.result import Ranked as Ranked
from afm_cli.search.core.result import Result as Result
from afm_cli.search.core.result import Rule as Rule
from afm_cli.search.core.result import Step as Step
from afm_cli.search.core.result import TradeOff as TradeOff
from afm_cli.search.core.result import Violation as Violation
from afm_cli.support import limits
from afm_cli.support.containment import contained
from afm_cli.support.memory import collector_paused

if TYPE_CHECKING:
    from concurrent.futures import Executor


def load(
    source: str | PathLike[str] | Mapping[str, Any],
    *,
    parameters: Mapping[str, Any] | None = None,
    start: Start | None = None,
    folder: str | PathLike[str] | None = None,
    functions: Functions | Collection[str] | None = None,
) -> Problem:
    """Reads a problem from a path, or from a dict with the keys of the problem file.

    `parameters` and `start` override the problem's own. A dict's data files are in `folder`, and
    without one it opens none. Its expressions may call `functions`, of which AskTell needs only
    the names. Raises ProblemError.
    """
    parameters = parameters or {}
    if not isinstance(source, Mapping):
        file = sources.of_file(Path(source), str(source), parameters)
        return read(file, parameters, start, functions)
    with collector_paused():
        document, parameters = _document_of(source, parameters)
        files = (
            {} if folder is None else sources.attachments(document, parameters, [Path(folder)])[0]
        )
        problem = read_problem(document, "problem", parameters, files, _checked(functions))
        return _completed(problem, start)


def _document_of(
    source: Mapping[str, Any], overrides: Mapping[str, Any]
) -> tuple[Item, Mapping[str, Any]]:
    """A DataFrame in the dict itself is read as an override is."""
    own = source.get("parameters")
    frames = (
        {k: v for k, v in own.items() if hasattr(v, "itertuples")}
        if isinstance(own, Mapping)
        else {}
    )
    if frames:
        source = {**source, "parameters": {**source["parameters"], **dict.fromkeys(frames, 0)}}
    return from_python(source, "problem"), {**frames, **overrides}


def loads(
    text: str,
    *,
    file: str = "problem",
    parameters: Mapping[str, Any] | None = None,
    start: Start | None = None,
    folder: str | PathLike[str] | None = None,
    functions: Functions | Collection[str] | None = None,
) -> Problem:
    """Reads a problem from text. `file` names it in errors, and its stem names the problem."""
    folders = [] if folder is None else [Path(folder)]
    return read(
        sources.of_text(text, file, parameters or {}, folders), parameters, start, functions
    )


@collector_paused()
def read(
    source: Source,
    parameters: Mapping[str, Any] | None,
    start: Start | None,
    functions: Functions | Collection[str] | None = None,
) -> Problem:
    file, content, attached, _ = source
    if not foreign.kind(file):
        document = read_document(
            content if isinstance(content, str) else decode(content, file), file
        )
        name = Path(file).stem
        problem = read_problem(document, name, parameters or {}, attached, _checked(functions))
        return _completed(problem, start)
    if parameters:
        raise ProblemError(
            f"{file} has no parameters", "Only a problem file has.", Place("--param")
        )
    if foreign.kind(file) == ".nl":
        from afm_cli.formats.nl import read_nl

        names = (decode(attached.get(suffix, b""), file) for suffix in (".col", ".row"))
        return _completed(
            read_nl(content.encode() if isinstance(content, str) else content, file, *names), start
        )
    from afm_cli.formats.lp import read_lp
    from afm_cli.formats.mps import read_mps

    reader = read_lp if foreign.kind(file) == ".lp" else read_mps
    text = content if isinstance(content, str) else decode(content, file)
    return _completed(reader(normalise(text, file, limits.MODEL_BYTES), file), start)


def _made_elsewhere(*arguments: Any, **keywords: Any) -> None:
    """Stands for a function of which afm has only the name."""


def _checked(functions: Functions | Collection[str] | None) -> Functions:
    if functions is None:
        return {}
    if isinstance(functions, list | tuple | set) and all(isinstance(n, str) for n in functions):
        return dict.fromkeys(functions, _made_elsewhere)
    cure = 'Write functions={"drag": drag}.'
    if not isinstance(functions, Mapping):
        raise ProblemError("it must map names to functions", cure, Place("functions"))
    for name, function in functions.items():
        if not isinstance(name, str) or not callable(function):
            raise ProblemError(f"{name!r} is no name of a function", cure, Place("functions"))
    return functions


def _completed(problem: Problem, start: Start | None) -> Problem:
    if problem.reports:
        from afm_cli.reports.filling import rehearse

        rehearse(problem)
    start = plan_at(start) if isinstance(start, PathLike) else start
    if isinstance(start, SavedPlan) and start.is_a_report:
        from afm_cli.reports.plans import starting_from_a_report

        problem = starting_from_a_report(problem, start)
    elif start is not None:
        problem = with_start(problem, start)
    if not problem.lacks_whole_bounds:
        return problem
    from afm_cli.search.core.missing_bounds import derive_bounds

    return derive_bounds(problem)


def solve(
    problem: Problem,
    options: Options | None = None,
    *,
    observer: Observer | None = None,
    calls: str | PathLike[str] | None = None,
    keep_calls: bool = False,
    executor: "Executor | None" = None,
    **changes: Unpack[OptionChanges],
) -> Result:
    """Solves a problem. Keywords are those of Options: solve(problem, time_limit=5).

    `calls` is a log of the functions' calls, and `keep_calls` accepts one that other code has made.
    Up to `parallel` calls at once go to the `executor`, or else to threads.
    """
    require_loaded(problem)
    options, observer = replace(options or Options(), **changes), observer or Observer()
    if not problem.functions:
        return run(problem, options, observer, None)
    if unsupplied := [name for name, each in problem.functions.items() if each is _made_elsewhere]:
        raise ProblemError(
            f"{unsupplied[0]} was loaded as a name alone, so solve cannot call it",
            "Make the calls yourself with afm.AskTell, or load it with a dict of functions.",
        )
    log = None if calls is None else log_for(problem.functions, Path(calls), keep_calls)
    with closing(driver_for(problem.functions, options.parallel, executor)) as driver:
        ledger = ledger_for(problem, options, log, driver)
        result = run(problem, options, observer, ledger)
    raise_failure(ledger, result)
    return result


def require_loaded(problem: Problem) -> None:
    if not isinstance(problem, Problem):
        raise ProblemError(
            f"solve takes a problem that has been loaded, not a {type(problem).__name__}",
            "Write afm.solve(afm.load(model)) for a dict or a path, or afm.loads for a text.",
        )


def ledger_for(problem: Problem, options: Options, log: Log | None, driver: Driver) -> Ledger:
    skips = options.on_error == "skip"
    sites = sites_in(problem) if log else []
    return Ledger(
        problem.functions, options.max_calls, log, driver=driver, skips_failures=skips, sites=sites
    )


def run(problem: Problem, options: Options, observer: Observer, ledger: Ledger | None) -> Result:
    """Searches, and then works out the reports and prices of the solution."""
    if options.fix or options.stays:
        from afm_cli.goals.replanning import replanned

        searched = replanned(problem, options)
    else:
        searched = problem
    if ledger:
        result = solve_with(ledger, searched, options, observer)
    else:
        result = goals.solve(searched, options, observer)
    failures: list[str] = []
    if result.solution is not None and problem.reports:
        from afm_cli.reports.filling import with_reports

        with contained("the reports", failures):
            result = with_reports(result, problem, ledger)
    if result.solution is not None and options.sensitivity:
        from afm_cli.sensitivity.prices import with_prices

        with contained("--sensitivity", failures):
            result = with_prices(result, with_ledger(searched, ledger) if ledger else searched)
    if result.solution is not None and options.stays:
        from afm_cli.goals.replanning import changes_in

        result = replace(result, changed=changes_in(result.solution, problem))
    result = replace(result, fixed=tuple(options.fix) or None).warning_of(*failures)
    return with_its_calls(result, ledger, options) if ledger else result
