"""`afm solve`: tasks in, results to a view, and an exit code out."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TextIO

from afm_cli.calls.log import CallLog
from afm_cli.cli.destinations import Destinations, Writer
from afm_cli.cli.display import Display
from afm_cli.cli.failures import BAD_INPUT, INTERRUPTS, NO_SOLUTION, complain
from afm_cli.cli.output import GuardedFile
from afm_cli.cli.overwriting import check_nothing_is_lost
from afm_cli.cli.regressions import UNEXPECTED, Regressions
from afm_cli.cli.resume import resumed
from afm_cli.cli.views import CsvView, JsonView, PatientView, View, csv_columns
from afm_cli.formats.plans import point_from
from afm_cli.runs.batch import cores_for_each, open_pool, run_batch
from afm_cli.runs.sweeps import combinations_of
from afm_cli.runs.tasks import Task, find_files, make_tasks
from afm_cli.search.core.options import Options
from afm_cli.studies.expectations import Expectations
from afm_cli.studies.outcomes import Outcome, outcome_of
from afm_cli.studies.resuming import fingerprinted
from afm_cli.support.errors import AfmError
from afm_cli.support.interruption import watched_by
from afm_cli.support.native import IS_COMPILED
from afm_cli.workers.calling import Calling
from afm_cli.workers.code import Code

_FORMAT_OF_SUFFIX = {".json": "json", ".jsonl": "json", ".csv": "csv"}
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
    methods: Sequence[str],
    expect: str | None,
    expect_within: str | None,
    junit: Path | None,
    resume: bool,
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
    methods = list(dict.fromkeys(methods))
    options, files = Options(method=methods[0], **search_options), find_files(paths)
    sweep, point = combinations_of(sweeps, parameters), point_from(start)
    total = len(files) * len(sweep) * len(methods) * runs
    uses_the_cores = options.time_limit is not None and scheduler is None
    cores = cores_for_each(min(jobs, total)) if uses_the_cores else 1
    options = replace(options, threads=threads or cores)
    expectations, results = (
        Expectations(expect, expect_within),
        None if output == Path("-") else output,
    )
    places = Destinations(results, plot, solution, calls, junit, reports)
    places.check(files, [functions, expectations.file], is_sweep=bool(sweeps))
    if resume and (solution or plot or reports):
        cure = "Leave out --solution, --report and --plot."
        raise AfmError(f"--resume would show only the runs that are new\n{cure}")
    code = Code.of_file(functions) if functions else None
    problems = partial(make_tasks, files, 1, options, parameters, None, code, None, sweep)
    check_nothing_is_lost(places.by_option, problems, point)
    places = places.absolute() if code else places  # which may change the working directory
    log = _call_log(places.calls, code, keep_calls) if places.calls else None
    if scheduler is not None and jobs > 1:
        raise AfmError("--jobs and --scheduler exclude each other\nKeep one of them.")
    guarded = GuardedFile(places.output) if places.output else None
    output_format = output_format or _FORMAT_OF_SUFFIX.get(output.suffix.lower() if output else "")
    columns = csv_columns(options, bool(sweeps))
    file = guarded or stdout
    view: View
    if output_format == "json":
        view = JsonView(file)
    elif output_format == "csv":
        view = CsvView(file, columns, has_header=resume)
    else:
        view = _table_view(file, options, runs, total, len(methods), quiet, bool(sweeps))
    if solution or plot or reports or guarded:
        view = PatientView(view)
    writer = Writer(places, options.front)
    display = Display(view, writer, total, quiet)
    # With --parallel a cluster gets the calls, and otherwise the runs.
    calling = Calling(call_timeout, scheduler if code and options.parallel > 1 else None)

    def batch() -> Iterator[Task]:
        made = make_tasks(files, runs, options, parameters, point, code, log, sweep, methods)
        tasks = (task._replace(calling=calling) for task in made)
        return fingerprinted(tasks) if guarded else tasks

    regressions, codes = Regressions(expectations, places.junit), set[int]()
    finished: dict[str, Outcome] = {}
    if resume:
        header = {"json": "", "csv": ",".join(columns) + "\n"}.get(output_format or "")
        kept, _, finished = resumed(places.output, header, batch())
        file.write(kept)

    def unfinished() -> Iterator[Task]:
        for task in batch():
            if outcome := finished.get(task.fingerprint or ""):
                codes.add(regressions.exit_code(task, outcome))
                display.skip()
            else:
                yield task

    if not IS_COMPILED and not quiet and ("extended" in methods or options.prove):
        complain("warning", _INTERPRETED)
    with ExitStack() as cleanup:
        cleanup.callback(lambda: codes.add(regressions.finish()))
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
        for task, result in run_batch(unfinished(), pool, display.waiting):
            if guarded and (result.status != "error" or result.solution):
                guarded.release()
            display.loading.end()
            writer.take(task, result)
            display.result(replace(result, fingerprint=task.fingerprint))
            outcome = outcome_of(result.to_dict() | {"steps": ()})
            codes.add(regressions.exit_code(task, outcome, result.rounding, result.error))
            INTERRUPTS.deferred = has_workers or INTERRUPTS.arrived()
    if guarded and guarded.has_failed:
        codes.add(BAD_INPUT)
    if isinstance(view, PatientView) and view.is_closed:
        raise view.error
    return next((code for code in (BAD_INPUT, UNEXPECTED, NO_SOLUTION) if code in codes), 0)


def _call_log(path: Path, code: Code | None, accepts_other_code: bool) -> CallLog:
    if code is None:
        raise AfmError(
            "--calls keeps the calls of Python functions\nName their file with --functions."
        )
    log = CallLog(path, code.fingerprint, accepts_other_code=accepts_other_code)
    log.check_and_mend()
    return log


def _table_view(
    file: TextIO, options: Options, runs: int, total: int, methods: int, quiet: bool, is_sweep: bool
) -> View:
    if is_sweep:
        from afm_cli.cli.sweep_view import SweepView

        return SweepView(file)
    from afm_cli.cli.table_views import BatchView, RunView

    return BatchView(file, runs, methods > 1) if total > 1 else RunView(file, options, quiet)
