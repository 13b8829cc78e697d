"""Lends out the outside solvers' processes, and keeps them between the solves of one answer."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from afm_cli.search.external.process import Process

_idle: ContextVar["defaultdict[Path, list[Process]] | None"] = ContextVar("idle", default=None)


@contextmanager
def servers_kept() -> Iterator[None]:
    """Meanwhile a process that is given back waits for the next solve. All end with the block."""
    idle: defaultdict[Path, list[Process]] = defaultdict(list)
    token = _idle.set(idle)
    try:
        yield
    finally:
        _idle.reset(token)
        for processes in idle.values():
            for process in processes:
                process.close()


def idle_process(server: Path) -> "Process | None":
    """A process for this server that an earlier solve has given back, if there is one."""
    idle = _idle.get()
    return idle[server].pop() if idle and idle[server] else None


def give_back(process: "Process") -> None:
    if (idle := _idle.get()) is not None and process.is_running:
        idle[process.server].append(process)
    else:
        process.close()
