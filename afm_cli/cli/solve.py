"""`afm solve`: tasks in, results to a view, and an exit code out."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TextIO

from afm_cli.calls.log import CallLog
from afm_cli.cli.destinations import Destinations, Writer
from afm_cli.cli.failures import BAD_INPUT, INTERRUPTS, NO_SOLUTION, complain
from afm_cli.cli.live import LiveLine, LoadingLine
from afm_cli.cli.output import GuardedFile
from afm_cli.cli.overwriting import check_nothing_is_lost
from afm_cli.cli.views import CsvView, JsonView, PatientView, View
from afm_cli.formats.plans import point_from
from afm_cli.model.problem import Problem, Solution
from afm_cli.runs.batch import cores_for_each, open_pool, run_batch
from afm_cli.runs.sweeps import combinations_of
from afm_cli.runs.tasks import find_files, make_tasks
from afm_cli.search.core.options import Options, gap, margin
from afm_cli.search.core.result import Observer, Result, Step
from afm_cli.support.errors import AfmError
from afm_cli.support.interruption import watched_by
from afm_cli.support.native import IS_COMPILED
from afm_cli.workers.calling import Calling
from afm_cli.workers.code import Code

_FORMAT_OF_SUFFIX = {".json": "json", ".jsonl": "json", ".csv": "csv"}
_EXIT_CODE = {
    "optimal": 0,
    "feasible": 0,
    "error": 2,
    "infeasible": 3,
    "unbounded": 3,
    "unknown": 3,
}
_UNEXPECTED = 1
_HINT = "; Ctrl-C keeps the best point"
_INTERPRETED = (
    "the search runs interpreted, about 100 times slower; "
    "install a C compiler, then install afm again"
)


def solve_command(
    stdout: TextIO,
    *,
    paths: Sequence[str],
    start: str | None,
    parameters: dict[str, str],
    sweeps: dict[str, str],
    runs: int,
    expect: float | None,
    output_format: str | None,
    output: Path | None,
    quiet: bool,
    plot: Path | None,
    solution: Path | None,
    reports: Sequence[Path],
    jobs: int,
    scheduler: str | None,
    functions: Path | None,
    calls: Path | None,
    keep_calls: bool,
    call_timeout: float | None,
    threads: int | None,
    **search_options: Any,
) -> int:
    options, files = Options(**search_options), find_files(paths)
    sweep, point = combinations_of(sweeps, parameters), point_from(start)
    total = len(files) * len(sweep) * runs
    uses_the_cores = options.time_limit is not None and scheduler is None
    cores = cores_for_each(min(jobs, total)) if uses_the_cores else 1
    options = replace(options, threads=threads or cores)
    places = Destinations(None if output == Path("-") else output, plot, solution, calls, reports)
    places.check(files, functions, is_sweep=bool(sweeps))
    code = Code.of_file(functions) if functions else None
    problems = partial(make_tasks, files, 1, options, parameters, None, code, None, sweep)
    check_nothing_is_lost(places.by_option, problems, point)
    places = places.absolute() if code else places  # which may change the working directory
    log = _call_log(places.calls, code, keep_calls) if places.calls else None
    if scheduler is not None and jobs > 1:
        raise AfmError("--jobs and --scheduler exclude each other\nKeep one of them.")
    guarded = GuardedFile(places.output) if places.output else None
    output_format = output_format or _FORMAT_OF_SUFFIX.get(output.suffix.lower() if output else "")
    view = _view(output_format, guarded or stdout, options, runs, total, quiet, bool(sweeps))
    if solution or plot or reports or guarded:
        view = PatientView(view)
    writer = Writer(places, options.front)
    display = _Display(view, writer, total, quiet)
    # With --parallel a cluster gets the calls, and otherwise the runs.
    calling = Calling(call_timeout, scheduler if code and options.parallel > 1 else None)
    tasks = make_tasks(files, runs, options, parameters, point, code, log, sweep)
    tasks = (task._replace(calling=calling) for task in tasks)
    codes = set[int]()
    if not IS_COMPILED and not quiet and (options.method == "extended" or options.prove):
        complain("warning", _INTERPRETED)
    with ExitStack() as cleanup:
        cleanup.callback(lambda: codes.add(0 if writer.finish() else BAD_INPUT))
        if guarded:
            cleanup.callback(guarded.finish, stdout)
        cluster = None if calling.scheduler else scheduler
        pool = open_pool(min(jobs, total), cluster, display, writer.note if solution else None)
        cleanup.callback(pool.close)
        cleanup.callback(display.finish)
        if pool.observer is display:
            cleanup.enter_context(watched_by(display.loading.tick))
        INTERRUPTS.deferred = has_workers = pool.observer is not display
        for task, result in run_batch(tasks, pool, display.waiting):
            if guarded and (result.status != "error" or result.solution):
                guarded.release()
            display.loading.end()
            writer.take(task, result)
            display.result(result)
            codes |= {_EXIT_CODE[result.status], _check_expectation(result, expect)}
            INTERRUPTS.deferred = has_workers or INTERRUPTS.arrived()
    if guarded and guarded.has_failed:
        codes.add(BAD_INPUT)
    if isinstance(view, PatientView) and view.is_closed:
        raise view.error
    return next((code for code in (BAD_INPUT, _UNEXPECTED, NO_SOLUTION) if code in codes), 0)


def _call_log(path: Path, code: Code | None, accepts_other_code: bool) -> CallLog:
    if code is None:
        raise AfmError(
            "--calls keeps the calls of Python functions\nName their file with --functions."
        )
    log = CallLog(path, code.fingerprint, accepts_other_code=accepts_other_code)
    log.check_and_mend()
    return log


def _view(
    output_format: str | None,
    file: TextIO,
    options: Options,
    runs: int,
    total: int,
    quiet: bool,
    is_sweep: bool,
) -> View:
    if output_format == "json":
        return JsonView(file)
    if output_format == "csv":
        return CsvView(file, options, is_sweep)
    if is_sweep:
        from afm_cli.cli.sweep_view import SweepView

        return SweepView(file)
    from afm_cli.cli.table_views import BatchView, RunView

    return BatchView(file, runs) if total > 1 else RunView(file, options, quiet)


def _check_expectation(result: Result, expect: float | None) -> int:
    found = result.objective
    if expect is None or result.error:
        return 0
    if found is not None and abs(found - expect) <= (margin(expect) or result.rounding):
        return 0
    outcome = "no solution" if found is None else found
    complain(
        "failed", f"{result.problem}, seed {result.seed}: expected {expect:.15g}, found {outcome}"
    )
    return _UNEXPECTED


class _Display(Observer):
    """Passes events to the view, and keeps standard error: the live line, warnings, errors."""

    def __init__(self, view: View, writer: Writer, total: int, quiet: bool) -> None:
        self._view, self._writer = view, writer
        self._maximized: list[bool] = []
        self._total = total
        self._done = 0
        self._quiet = quiet
        self._live = LiveLine(wanted=not quiet)
        self.loading = LoadingLine(self._live)
        self._said: set[str] = set()
        self._objective: float | None = None
        self._bound: float | None = None
        self._calls = ""  # for the live line

    def started(self, problem: Problem) -> None:
        INTERRUPTS.deferred = True
        self.loading.end()
        self._objective = self._bound = None
        self._calls = ""
        self._maximized = problem.maximized
        self._warn(problem.warnings)
        self._view.started(problem)

    def step(self, step: Step) -> None:
        self._live.clear()
        self._objective = step.objective
        self._writer.note(step, self._maximized)
        self._view.step(step)

    def bounded(self, value: float) -> None:
        self._bound = value

    def called(self, made: int, left: int | None) -> None:
        self._calls = f"{made} call{'s' * (made != 1)} made" + f", {left} left" * (left is not None)

    def infeasible_minimiser(self, point: Solution, evaluations: int, seconds: float) -> None:
        self._live.clear()
        self._view.infeasible_minimiser(point, evaluations, seconds)

    def progress(self, evaluations: int, seconds: float, ruled_out: float | None) -> None:
        self._live.clear()
        self._view.catch_up()
        # Rounded down: 100% would promise a proof.
        proof = f", {min(ruled_out, 0.999999):.4%} of the box ruled out" if ruled_out else ""
        if self._bound is not None:
            proof = f", bound {self._bound:.7g}"
            proof += (
                ""
                if self._objective is None
                else f", gap {min(gap(self._objective, self._bound), 99):.2%}"
            )
        count = self._calls or f"E_{{f+g}} {evaluations}"
        self._live.show(
            f"{seconds:.1f} s, {count}{proof}{_HINT * (self._objective is not None)}",
            self._done,
            self._total,
        )

    def wants_stop(self) -> bool:
        return INTERRUPTS.arrived()

    def waiting(self) -> bool:
        if self._total > 1:
            self._live.show("", self._done, self._total)
        return INTERRUPTS.arrived()

    def result(self, result: Result) -> None:
        self._done += 1
        self._warn(result.warnings or ())
        self._view.result(result)
        if result.error:
            self._say_once("error", result.error)
        self.loading.begin()

    def finish(self) -> None:
        self._live.clear()
        self._view.finish()

    def _warn(self, warnings: Sequence[str]) -> None:
        self._live.clear()
        for warning in () if self._quiet else warnings:
            self._say_once("warning", warning)

    def _say_once(self, kind: str, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            complain(kind, message)
