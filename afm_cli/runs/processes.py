"""Workers that are local processes."""

import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from typing import Any

from afm_cli.errors import AfmError
from afm_cli.runs.batch import Pool
from afm_cli.runs.tasks import Task
from afm_cli.search.result import Observer, Result

_DIED = (
    "a worker process died, so the batch stopped; the results before it are complete\n"
    "If memory ran out, use fewer --jobs."
)

_stop_flag: Any = None  # in a worker: the byte that it shares with its parent


class _WorkerObserver(Observer):
    def wants_stop(self) -> bool:
        return bool(_stop_flag.value)


def _start_worker(stop_flag: Any) -> None:
    global _stop_flag
    _stop_flag = stop_flag
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides, through the flag
    signal.signal(signal.SIGTERM, _hand_in_and_exit)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _hand_in_and_exit(*_: Any) -> None:
    """`timeout` and job schedulers signal the whole group; the parent then wants our best point."""
    threading.Timer(0.7, os._exit, [1]).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


class ProcessPool(Pool):
    def __init__(self, jobs: int) -> None:
        super().__init__(_WorkerObserver())
        # A forked worker starts with NumPy loaded. Only Linux forks safely.
        context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        self._stop_flag = context.RawValue("b", 0)  # no lock for a dying worker to hold
        self.executor = ProcessPoolExecutor(jobs, context, _start_worker, (self._stop_flag,))
        self.slots = 2 * jobs

    def submit(self, task: Task) -> Future[Result | None]:
        try:
            return super().submit(task)
        except BrokenExecutor as error:  # reported in its turn, after the finished results
            failed: Future[Result | None] = Future()
            failed.set_exception(error)
            return failed

    def result(self, future: Future[Result | None]) -> Result | None:
        try:
            return future.result()
        except BrokenExecutor:
            raise AfmError(_DIED) from None

    def interrupt(self) -> None:
        self._stop_flag.value = 1

    def close(self) -> None:
        for worker in multiprocessing.active_children():
            worker.kill()
        self.executor.shutdown()
