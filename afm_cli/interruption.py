"""Lets a run end a long exact calculation, which knows nothing of runs or clocks."""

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
