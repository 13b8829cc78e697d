"""Keeps memory management out of the way."""

import gc
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

_lock = threading.Lock()
_pauses: list[bool] = []  # for each one under way, in any thread: whether to resume after all


@contextmanager
def collector_paused() -> Iterator[None]:
    """Graphs hold no cycles, and scanning them as they grow would double the time to load."""
    with _lock:
        _pauses.append(_pauses[0] if _pauses else gc.isenabled())
        gc.disable()
    try:
        yield
    finally:
        with _lock:
            if _pauses.pop() and not _pauses:
                gc.enable()


@contextmanager
def lasting_imports() -> Iterator[None]:
    """Keeps a command's first imports from the garbage collector.

    Modules live to the end, so the collector need never scan them, which would take a fifth of a
    small solve.
    """
    loaded = len(sys.modules)
    with collector_paused():
        yield
        if len(sys.modules) > loaded:
            gc.freeze()


@cache
def keep_freed_blocks() -> None:
    """Has glibc keep freed megabyte tables, which it does once it has seen a larger block freed.

    A second such block would come from the heap, and fragment it. Elsewhere this does nothing.
    """
    bytes(16_000_000)
