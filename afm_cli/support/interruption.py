"""Lets a run end a long exact calculation, which knows nothing of runs or clocks."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_watcher: ContextVar[Callable[[], None] | None] = ContextVar("watcher", default=None)


@contextmanager
def watched_by(watcher: Callable[[], None]) -> Iterator[None]:
    """Meanwhile `checkpoint` calls the watcher, which may raise to end the calculation."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def checkpoint() -> None:
    """Long calculations call this between their steps."""
    if watcher := _watcher.get():
        watcher()


def ending_signals() -> list[signal.Signals]:
    """The signals by which a job scheduler, a closed terminal or a limit on CPU time ends a run.

    One that is ignored, as under nohup, stays so.
    """
    known = (getattr(signal, name, None) for name in ("SIGTERM", "SIGHUP", "SIGXCPU"))
    return [each for each in known if each and signal.getsignal(each) != signal.SIG_IGN]
