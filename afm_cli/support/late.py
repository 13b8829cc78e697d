"""Imports a heavy library when it is first needed, and keeps that off a run's clock."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from time import perf_counter
from typing import Any


class _Tally(threading.local):
    seconds = 0.0


_tally = _Tally()


@contextmanager
def imports_off_the_clock() -> Iterator[None]:
    """The block holds only imports. Their time does not count if they load anything."""
    loaded, began, before = len(sys.modules), perf_counter(), _tally.seconds
    yield
    if len(sys.modules) > loaded:
        _tally.seconds = before + perf_counter() - began


def import_late(name: str) -> Any:
    with imports_off_the_clock():
        return import_module(name)


def working_clock() -> float:
    """Seconds, on a clock that stands still while this thread imports."""
    return perf_counter() - _tally.seconds
