"""Workers that are local processes.

Each has a pipe of its own and a thread that waits on it. A ProcessPoolExecutor shares one pipe, so
it waits for ever on a worker that dies in mid-message, and takes at most 61 workers on Windows.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from types import FrameType
from typing import Any, cast

from afm_cli.calls.foreign_code import abandon_call
from afm_cli.model.problem import Problem
from afm_cli.runs.pool import GRACE_SECONDS, LONGEST_GRACE_SECONDS, Pending, Pool, StepRelay
from afm_cli.runs.tasks import Task, perform
from afm_cli.search.core.result import Observer, Result, Step
from afm_cli.support.errors import AfmError
from afm_cli.support.interruption import ending_signals

_DIED = (
    "a worker process died, so the batch stopped; the results before it are complete\n"
    "If memory ran out, use fewer --jobs."
)


class _WorkerObserver(Observer):
    """Watches a run in a worker, through two flags that it shares with the parent."""

    def __init__(self, stop_flag: Any, search_flag: Any, steps_pipe: Any) -> None:
        """Steps are sent to the pipe, if there is one."""
        self._stop_flag, self._steps_pipe = stop_flag, steps_pipe
        self._maximized: list[bool] = []
        self.search_flag = search_flag

    def started(self, problem: Problem) -> None:
        self.search_flag.value = 1
        self._maximized = problem.maximized

    def step(self, step: Step) -> None:
        if self._steps_pipe:
            self._steps_pipe.send((step, self._maximized))

    def wants_stop(self) -> bool:
        return bool(self._stop_flag.value)


def _serve(pipe: Any, observer: _WorkerObserver) -> None:
    # The parent decides, through the flag. But a Python function cannot look at that.
    signal.signal(signal.SIGINT, lambda _, frame: abandon_call(frame))
    for number in ending_signals():
        signal.signal(number, lambda _, frame: _hand_in_and_exit(observer, frame))
    _mask(blocked=False)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        while True:
            pipe.send(perform(pipe.recv(), observer))
            observer.search_flag.value = 0


def _hand_in_and_exit(observer: _WorkerObserver, frame: FrameType | None) -> None:
    """Gives a worker time to hand in its best point when a signal reaches the whole group."""
    grace = LONGEST_GRACE_SECONDS if observer.search_flag.value else GRACE_SECONDS
    threading.Timer(grace, os._exit, [1]).start()
    abandon_call(frame)


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _mask(blocked: bool) -> None:
    if sys.platform != "win32":
        how = signal.SIG_BLOCK if blocked else signal.SIG_UNBLOCK
        signal.pthread_sigmask(how, {signal.SIGINT, *ending_signals()})


@contextmanager
def _signals_held() -> Iterator[None]:
    """A worker inherits this, and so hears no Ctrl-C before it has its own handlers."""
    _mask(blocked=True)
    try:
        yield
    finally:
        _mask(blocked=False)


class ProcessPool(Pool):
    def __init__(self, jobs: int, on_step: StepRelay | None) -> None:
        self._on_step = on_step
        # A forked worker starts with NumPy loaded. Only Linux forks safely.
        context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        self._stop_flag = context.RawValue("b", 0)  # no lock for a dying worker to hold
        self._search_flags: list[Any] = []
        super().__init__(Observer())
        self.slots = 2 * jobs
        self._threads = ThreadPoolExecutor(jobs)
        self._idle: SimpleQueue[Any] = SimpleQueue()
        self._workers: list[Any] = []
        try:
            with _signals_held():
                for _ in range(jobs):
                    self._start(context)
        except BaseException as error:
            self.close()
            if not isinstance(error, OSError):
                raise
            raise AfmError(
                f"cannot start {jobs} worker processes: {error.strerror}\n"
                "Use fewer --jobs, or raise the limit, as with 'ulimit -n 4096'."
            ) from None

    def _start(self, context: Any) -> None:
        ours, theirs = context.Pipe()
        self._search_flags.append(search_flag := context.RawValue("b", 0))
        observer = _WorkerObserver(self._stop_flag, search_flag, theirs if self._on_step else None)
        with theirs:
            worker = context.Process(target=_serve, args=(theirs, observer), daemon=True)
            worker.start()
        self._workers.append(worker)
        self._idle.put(ours)

    def submit(self, task: Task) -> Pending:
        return self._threads.submit(self._delegate, task)

    def _delegate(self, task: Task) -> Result | None:
        pipe = self._idle.get()
        try:
            pipe.send(task)
            while isinstance(message := pipe.recv(), tuple) and self._on_step:
                self._on_step(*message)
            return cast(Result | None, message)
        except (EOFError, OSError):
            for worker in self._workers if not self._stop_flag.value else ():
                worker.kill()  # or the batch would first wait for their runs
            raise AfmError(_DIED) from None
        finally:
            self._idle.put(pipe)

    def interrupt(self) -> None:
        self._stop_flag.value = 1

    def may_hold_points(self) -> bool:
        return any(flag.value for flag in self._search_flags)

    def close(self) -> None:
        for worker in self._workers:
            worker.kill()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers:
            worker.join()
