"""Calls on a Dask cluster, for a search that runs here.

Each runs in a process beside its worker, so a call that crashes or hangs takes no worker with it.
"""

import threading
from concurrent.futures import CancelledError, Future
from typing import Any

from afm_cli.calls.drivers import Call, CallFailed, DriverBroken, Reply
from afm_cli.calls.executors import ExecutorDriver
from afm_cli.support.errors import AfmError
from afm_cli.workers.call_processes import CallProcess
from afm_cli.workers.cluster import Cluster, is_orphan
from afm_cli.workers.code import Code

_IDLE_SECONDS = 2  # for which a worker keeps a process, as the next call is likely to follow

_lock = threading.Lock()
_idle: dict[CallProcess, tuple[tuple[Code, float | None], threading.Timer]] = {}


class ClusterDriver(ExecutorDriver):
    def __init__(self, address: str, code: Code, count: int, timeout: float | None) -> None:
        self._cluster = cluster = Cluster(address)
        super().__init__(lambda call: cluster.executor.submit(_perform, code, timeout, call), count)

    def receive(self) -> Reply | None:
        try:
            self._cluster.check()
        except AfmError as error:
            if self._futures:
                self._free += 1
                return Reply(self._futures.popitem()[0], error=DriverBroken(f"is lost: {error}"))
        return super().receive()

    def _value_of(self, future: "Future[Any]") -> Any:
        from distributed import KilledWorker

        try:
            value, failure = future.result()
        except KilledWorker:
            raise CallFailed("was lost with the workers that ran it") from None
        except (Exception, CancelledError) as error:
            raise DriverBroken(
                f"failed on the cluster: {type(error).__name__}: {error}\n"
                "Check that the scheduler and every worker have this version of afm installed."
            ) from None
        if failure:
            raise failure
        return value

    def close(self) -> None:
        super().close()
        self._cluster.close()


def _perform(code: Code, timeout: float | None, call: Call) -> tuple[Any, CallFailed | None]:
    """Runs on a worker. A failure is returned, or Dask would log it as its own."""
    process = _idle_process((code, timeout)) or CallProcess(code, timeout)
    try:
        return process.perform(call, is_wanted=lambda: not is_orphan()), None
    except CallFailed as failure:
        return None, failure
    finally:
        timer = threading.Timer(_IDLE_SECONDS, _retire, [process])
        timer.daemon = True
        with _lock:
            _idle[process] = (code, timeout), timer
        timer.start()


def _idle_process(kind: tuple[Code, float | None]) -> CallProcess | None:
    with _lock:
        process = next((each for each, (own, _) in _idle.items() if own == kind), None)
        if process:
            _idle.pop(process)[1].cancel()
        return process


def _retire(process: CallProcess) -> None:
    with _lock:
        is_idle = _idle.pop(process, None)
    if is_idle:
        process.close()
