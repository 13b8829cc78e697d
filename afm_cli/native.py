"""Swaps in the classes that setup.py has compiled. AFM_INTERPRETED=1 keeps the Python source."""

import os
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any, TypeVar

_Class = TypeVar("_Class", bound=type)
_Method = TypeVar("_Method", bound=Callable[..., None])

_native = None
if not os.environ.get("AFM_INTERPRETED"):
    with suppress(ImportError):
        _native = import_module("afm_cli._native")

IS_COMPILED = _native is not None


def compiled(source: _Class) -> _Class:
    chosen: Any = getattr(_native, source.__name__) if _native else source
    return chosen


def releases_gil(method: _Method) -> _Method:
    """Compiled, it lets other threads run meanwhile."""
    return method
