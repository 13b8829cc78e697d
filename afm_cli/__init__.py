"""afm solves nonlinear integer programs. docs/python.md describes this interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from afm_cli.support import native as native  # before any module that may be compiled

if TYPE_CHECKING:
    from afm_cli.api import load, loads, solve
    from afm_cli.ask_tell import AskTell
    from afm_cli.calls.drivers import Call
    from afm_cli.calls.records import CallRecord
    from afm_cli.model.errors import ProblemError
    from afm_cli.model.problem import Problem
    from afm_cli.scipy_style import minimize
    from afm_cli.search.core.options import Options
    from afm_cli.search.core.result import (
        ConstraintValue,
        Effort,
        Observer,
        Ranked,
        Result,
        Rule,
        Step,
        TradeOff,
        Violation,
    )

__version__ = "1.0.0"
__all__ = [
    "AskTell",
    "Call",
    "CallRecord",
    "ConstraintValue",
    "Effort",
    "Observer",
    "Options",
    "Problem",
    "ProblemError",
    "Ranked",
    "Result",
    "Rule",
    "Step",
    "TradeOff",
    "Violation",
    "load",
    "loads",
    "minimize",
    "solve",
]
_MODULES = {"minimize": "afm_cli.scipy_style", "AskTell": "afm_cli.ask_tell"}


def __getattr__(name: str) -> Any:
    """Imports on first use, so that `afm --help` does not wait for NumPy."""
    if name in __all__:
        return getattr(import_module(_MODULES.get(name, "afm_cli.api")), name)
    raise AttributeError(f"module 'afm_cli' has no attribute {name!r}")
