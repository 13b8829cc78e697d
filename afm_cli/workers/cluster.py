"""A connection to a Dask cluster, which says in words what goes wrong with it."""

import logging
import time
from contextlib import suppress
from typing import Any

from afm_cli.support.errors import AfmError
from afm_cli.support.extras import require

_CONNECT_SECONDS, _ANSWER_SECONDS, _CLOSING_SECONDS = 5, 10, 2
_SECONDS_WITHOUT_WORKERS = 15


class Cluster:
    def __init__(self, address: str) -> None:
        require("distributed", extra="cluster", needed_for="--scheduler")
        from distributed import Client

        logging.disable(logging.ERROR)  # Dask logs tracebacks for what we report in words
        self._address = address
        try:
            self.client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:  # Dask raises many kinds for a bad address
            raise AfmError(
                f"cannot reach a Dask scheduler at '{address}': {error}\n"
                "Start one with 'dask scheduler' and use the address that it prints."
            ) from None
        self.executor = self.client.get_executor(pure=False)
        self._checked = self._had_workers = time.monotonic()
        self.threads = self._count_threads()

    @property
    def is_running(self) -> bool:
        return bool(self.client.status == "running")

    @property
    def has_workers(self) -> bool:
        return self.is_running and self._had_workers == self._checked

    def _count_threads(self) -> int:
        self._checked = time.monotonic()
        try:
            threads = self.client.sync(
                self.client.scheduler.ncores, callback_timeout=_ANSWER_SECONDS
            )
        except Exception:
            raise self.lost() from None
        if threads:
            self._had_workers = self._checked
        return sum(threads.values())

    def lost(self) -> AfmError:
        return AfmError(
            f"lost the Dask scheduler at {self._address}; the results so far are complete\n"
            "Restart it and run the remaining files."
        )

    def check(self) -> None:
        """Raises AfmError if waiting any longer is pointless."""
        if time.monotonic() > self._checked + 1:
            self.threads = self._count_threads()
        if self._checked > self._had_workers + _SECONDS_WITHOUT_WORKERS:
            raise AfmError(
                f"the Dask scheduler has had no workers for {_SECONDS_WITHOUT_WORKERS} seconds\n"
                f"Start some with: dask worker {self._address}"
            )

    def close(self) -> None:
        with suppress(Exception):
            self.client.close(timeout=_CLOSING_SECONDS)


def is_orphan() -> bool:
    """Whether the client of the task that this worker runs is gone."""
    from distributed import get_worker

    worker = get_worker()
    own = worker.state.tasks.get(worker.get_current_task())
    return own is None or own.state == "cancelled"
