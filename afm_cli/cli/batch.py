"""Runs the tasks of `afm solve`, and hands each result to the display, the files and the checks."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import replace

from afm_cli.cli.destinations import Destinations, Writer
from afm_cli.cli.display import Display
from afm_cli.cli.failures import BAD_INPUT, INTERRUPTS, NO_SOLUTION
from afm_cli.cli.regressions import UNEXPECTED, Regressions
from afm_cli.cli.results_file import ResultsFile
from afm_cli.runs.batch import open_pool, run_batch
from afm_cli.runs.tasks import Task
from afm_cli.search.core.result import Result
from afm_cli.studies.expectations import Expectations
from afm_cli.studies.outcomes import Outcome, outcome_of
from afm_cli.support.interruption import watched_by


class Batch:
    def __init__(
        self,
        results: ResultsFile,
        display: Display,
        writer: Writer,
        expectations: Expectations,
        places: Destinations,
    ) -> None:
        self._results, self._display, self._writer = results, display, writer
        self._regressions = Regressions(expectations, places.junit)
        self._on_step = writer.note if places.solution else None
        self._codes: set[int] = set()

    @property
    def exit_code(self) -> int:
        """That of the worst thing that has happened."""
        codes = self._codes | {BAD_INPUT if self._results.has_failed else 0}
        return next((code for code in (BAD_INPUT, UNEXPECTED, NO_SOLUTION) if code in codes), 0)

    def run(
        self, tasks: Iterable[Task], finished: Mapping[str, Outcome], jobs: int, cluster: str | None
    ) -> None:
        """Runs the tasks whose fingerprints are not among the `finished`."""
        display, results = self._display, self._results
        with ExitStack() as cleanup:
            cleanup.callback(lambda: self._codes.add(self._regressions.finish()))
            cleanup.callback(lambda: self._codes.add(0 if self._writer.finish() else BAD_INPUT))
            cleanup.callback(results.finish)
            pool = open_pool(jobs, cluster, display, self._on_step)
            cleanup.callback(pool.close)
            cleanup.callback(display.finish)
            if pool.observer is display:
                cleanup.enter_context(watched_by(display.loading.tick))
            INTERRUPTS.deferred = has_workers = pool.observer is not display
            on_early = results.early.keep if results.early else None
            for task, result in run_batch(
                self._left(tasks, finished), pool, display.waiting, on_early
            ):
                self._take(task, result)
                INTERRUPTS.deferred = has_workers or INTERRUPTS.arrived()
        results.discard_early_results()

    def _left(self, tasks: Iterable[Task], finished: Mapping[str, Outcome]) -> Iterator[Task]:
        for task in tasks:
            if outcome := finished.get(task.fingerprint or ""):
                self._codes.add(self._regressions.exit_code(task, outcome))
                self._display.skip()
            else:
                yield task

    def _take(self, task: Task, result: Result) -> None:
        if result.status != "error" or result.solution:
            self._results.release()
        self._display.loading.end()
        self._writer.take(task, result)
        self._display.result(replace(result, fingerprint=task.fingerprint))
        outcome = outcome_of(replace(result, steps=(), solution=None).to_dict())
        self._codes.add(self._regressions.exit_code(task, outcome, result.rounding, result.error))
