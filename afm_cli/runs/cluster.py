"""Workers that belong to a Dask cluster."""

import time
import uuid
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass

import numexpr

from afm_cli.calls.log import CallLog
from afm_cli.model.problem import Problem
from afm_cli.runs.pool import Pending, Pool
from afm_cli.runs.tasks import Task, perform
from afm_cli.search.core.result import Observer, Result
from afm_cli.support.errors import AfmError
from afm_cli.workers.cluster import Cluster, is_orphan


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
        self._cluster = Cluster(address)
        from distributed import Event

        name = f"afm-stop-{uuid.uuid4().hex}"
        super().__init__(_ClusterObserver(name))
        self._topic: str | None = None  # on which workers report their calls
        self._stop = Event(name, self._cluster.client)
        self.check()

    def check(self) -> None:
        self._cluster.check()
        self.slots = 2 * max(1, self._cluster.threads)

    def submit(self, task: Task) -> Pending:
        if task.log:
            task = task._replace(log=self._relayed(task.log))
        return self._cluster.executor.submit(perform, task, self.observer)

    def _relayed(self, log: CallLog) -> CallLog:
        if self._topic is None:
            self._topic = f"afm-calls-{uuid.uuid4().hex}"
            self._cluster.client.subscribe_topic(
                self._topic, lambda event: log.write(event[1].encode())
            )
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
            raise self._cluster.lost() from None
        except Exception as error:
            raise AfmError(
                f"a task failed on the cluster: {type(error).__name__}: {error}\n"
                "Check that the scheduler and every worker have this version of afm installed."
            ) from None

    def interrupt(self) -> None:
        if self._cluster.is_running:
            with suppress(Exception):
                self._stop.set()

    def may_hold_points(self) -> bool:
        return self._cluster.has_workers

    def close(self) -> None:
        self.interrupt()  # Dask cannot cancel a task that is running
        self._cluster.close()
