"""`afm solve`: tasks in, results to a view, and an exit code out."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TextIO

from afm_cli.calls.log import CallLog
from afm_cli.cli.batch import Batch
from afm_cli.cli.destinations import Destinations, Writer
from afm_cli.cli.display import Display
from afm_cli.cli.failures import complain
from afm_cli.cli.overwriting import check_nothing_is_lost
from afm_cli.cli.results_file import ResultsFile
from afm_cli.cli.views import PatientView, View, csv_columns
from afm_cli.formats.plans import point_from
from afm_cli.runs.batch import cores_for_each
from afm_cli.runs.sweeps import combinations_of
from afm_cli.runs.tasks import Task, find_files, make_tasks
from afm_cli.search.core.options import Options
from afm_cli.studies.expectations import Expectations
from afm_cli.studies.resuming import fingerprinted
from afm_cli.support.errors import AfmError
from afm_cli.support.native import IS_COMPILED
from afm_cli.workers.calling import Calling
from afm_cli.workers.code import Code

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
    expectations = Expectations(expect, expect_within)
    places = Destinations(
        None if output == Path("-") else output, plot, solution, calls, junit, reports
    )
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
    results = ResultsFile(places.output, stdout, output_format, csv_columns(options, bool(sweeps)))
    if results.is_for_programs:
        view = results.view_of(results.stream, has_header=resume)
    else:
        view = _table_view(results.stream, options, runs, total, len(methods), quiet, bool(sweeps))
    if solution or plot or reports or places.output:
        view = PatientView(view)
    writer = Writer(places, options.front)
    batch = Batch(results, Display(view, writer, total, quiet), writer, expectations, places)
    # With --parallel a cluster gets the calls, and otherwise the runs.
    calling = Calling(call_timeout, scheduler if code and options.parallel > 1 else None)

    def tasks() -> Iterator[Task]:
        made = make_tasks(files, runs, options, parameters, point, code, log, sweep, methods)
        calling_tasks = (task._replace(calling=calling) for task in made)
        return fingerprinted(calling_tasks) if places.output else calling_tasks

    finished = results.resume(tasks()) if resume else {}
    if not IS_COMPILED and not quiet and ("extended" in methods or options.prove):
        complain("warning", _INTERPRETED)
    batch.run(tasks(), finished, min(jobs, total), None if calling.scheduler else scheduler)
    if resume:
        results.put_in_order(tasks())
    if isinstance(view, PatientView) and view.is_closed:
        raise view.error
    return batch.exit_code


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
