"""Imports a heavy library when it is first needed, and keeps that off a run's clock."""

import sys
import threading
from importlib import import_module
from time import perf_counter
from typing import Any


class _Tally(threading.local):
    seconds = 0.0


_tally = _Tally()


def import_late(name: str) -> Any:
    is_new, began, before = name not in sys.modules, perf_counter(), _tally.seconds
    module = import_module(name)
    if is_new:
        _tally.seconds = before + perf_counter() - began
    return module


def working_clock() -> float:
    """Seconds, on a clock that stands still while this thread imports."""
    return perf_counter() - _tally.seconds
