"""Keeps memory management out of the way."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """Trees hold no cycles, and scanning them as they grow would double the time to load."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def keep_freed_blocks() -> None:
    """glibc hands each freed megabyte table back to the system and then faults it in anew, until
    it has once seen a larger block freed. Elsewhere this does nothing."""
    bytes(16_000_000)
