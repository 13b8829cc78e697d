"""Ends a solve of HiGHS that has stalled, by the processor time that it has taken.

On a badly scaled program HiGHS can go round without counting iterations. Its own limit is on the
wall clock, by which a busy or stopped machine would change the path of a seeded run.
"""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_STALL_SECONDS, _POLL_SECONDS = 2, 0.25

_watched: dict[Callable[[], object], float] = {}  # how to end each solve, and when
_watching_process = 0  # a forked worker has no thread of its parent's


@contextmanager
def ended_if_stalled(end: Callable[[], object]) -> Iterator[None]:
    """Another thread calls `end` if the block takes too long."""
    global _watching_process
    if _watching_process != os.getpid():
        _watching_process = os.getpid()
        threading.Thread(target=_watch, daemon=True).start()
    _watched[end] = time.process_time() + _STALL_SECONDS
    try:
        yield
    finally:
        del _watched[end]


def _watch() -> None:
    while True:
        time.sleep(_POLL_SECONDS)
        for end, deadline in list(_watched.items()):
            if time.process_time() > deadline:
                end()
