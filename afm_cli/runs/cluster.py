"""Workers that belong to a Dask cluster."""

import logging
import time
import uuid
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numexpr

from afm_cli.errors import AfmError
from afm_cli.extras import require
from afm_cli.formats.call_log import CallLog
from afm_cli.model.problem import Problem
from afm_cli.runs.pool import Pending, Pool
from afm_cli.runs.tasks import Task, perform
from afm_cli.search.result import Observer, Result

_CONNECT_SECONDS = 5
_SECONDS_WITHOUT_WORKERS = 15


class _ClusterObserver(Observer):
    """Runs on a worker, and asks the scheduler now and then whether to stop."""

    def __init__(self, event: str) -> None:
        self._event = event
        self._next_question = 0.0

    def started(self, problem: Problem) -> None:
        if numexpr.get_num_threads() > 1:
            numexpr.set_num_threads(1)

    def wants_stop(self) -> bool:
        from distributed import Event

        if time.monotonic() < self._next_question:
            return False
        self._next_question = time.monotonic() + 0.25
        return is_orphan() or bool(Event(self._event).is_set())


def is_orphan() -> bool:
    """On a worker: whether the client of the task in hand is gone."""
    from distributed import get_worker

    worker = get_worker()
    own = worker.state.tasks.get(worker.get_current_task())
    return own is None or own.state == "cancelled"


@dataclass(frozen=True)
class _RelayedLog(CallLog):
    """A worker gets the calls so far with its task, and sends each new one to the client."""

    so_far: bytes
    topic: str

    def content(self) -> bytes:
        return self.so_far

    def write(self, line: bytes) -> None:
        from distributed import get_worker

        get_worker().log_event(self.topic, line.decode())


class ClusterPool(Pool):
    def __init__(self, address: str) -> None:
        require("distributed", extra="cluster", needed_for="--scheduler")
        from distributed import Client, Event

        name = f"afm-stop-{uuid.uuid4().hex}"
        super().__init__(_ClusterObserver(name))
        logging.disable(logging.ERROR)  # Dask logs tracebacks for what we report in words
        self._address = address
        try:
            self._client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:  # Dask raises many kinds for a bad address
            raise AfmError(
                f"cannot reach a Dask scheduler at '{address}': {error}\n"
                "Start one with 'dask scheduler' and use the address that it prints."
            ) from None
        self._topic: str | None = None  # on which workers report their calls
        self._stop = Event(name, self._client)
        self.executor = self._client.get_executor(pure=False)
        self._checked = self._had_workers = time.monotonic()
        self._count_workers()

    def _count_workers(self) -> None:
        self._checked = time.monotonic()
        try:
            threads = self._client.sync(self._client.scheduler.ncores, callback_timeout=10)
        except Exception:
            raise self._lost() from None
        self.slots = 2 * max(1, sum(threads.values()))
        if threads:
            self._had_workers = self._checked

    def _lost(self) -> AfmError:
        return AfmError(
            f"lost the Dask scheduler at {self._address}; the results so far are complete\n"
            "Restart it and run the remaining files."
        )

    def check(self) -> None:
        if time.monotonic() > self._checked + 1:
            self._count_workers()
        if self._checked > self._had_workers + _SECONDS_WITHOUT_WORKERS:
            raise AfmError(
                f"the Dask scheduler has had no workers for {_SECONDS_WITHOUT_WORKERS} seconds\n"
                f"Start some with: dask worker {self._address}"
            )

    def submit(self, task: Task) -> Pending:
        if task.log:
            task = task._replace(log=self._relayed(task.log))
        return self.executor.submit(perform, task, self.observer)

    def _relayed(self, log: CallLog) -> CallLog:
        if self._topic is None:
            self._topic = f"afm-calls-{uuid.uuid4().hex}"
            self._client.subscribe_topic(self._topic, lambda event: log.write(event[1].encode()))
        accepts = log.accepts_other_code
        return _RelayedLog(
            log.path, log.fingerprint, log.content(), self._topic, accepts_other_code=accepts
        )

    def result(self, task: Task, future: Pending) -> Result | None:
        from distributed import KilledWorker

        try:
            return future.result()
        except KilledWorker:
            return task.failed(
                f"{task.file}: every worker that ran it died\nIf memory ran out, give them more."
            )
        except CancelledError:
            raise self._lost() from None
        except Exception as error:
            raise AfmError(
                f"a task failed on the cluster: {type(error).__name__}: {error}\n"
                "Check that the scheduler and every worker have this version of afm installed."
            ) from None

    def interrupt(self) -> None:
        if self._client.status == "running":
            with suppress(Exception):
                self._stop.set()

    def may_hold_points(self) -> bool:
        return bool(self._client.status == "running" and self._had_workers == self._checked)

    def close(self) -> None:
        self.interrupt()  # Dask cannot cancel a task that is running
        with suppress(Exception):
            self._client.close(timeout=2)
