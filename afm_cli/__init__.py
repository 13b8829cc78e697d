"""afm solves nonlinear integer programs. docs/python.md describes this interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from afm_cli import native as native  # before any module that may be compiled

if TYPE_CHECKING:
    from afm_cli.api import load, loads, solve
    from afm_cli.model.errors import ProblemError
    from afm_cli.model.problem import Problem
    from afm_cli.scipy_style import minimize
    from afm_cli.search.options import Options
    from afm_cli.search.result import (
        ConstraintValue,
        Effort,
        Observer,
        Ranked,
        Result,
        Rule,
        Step,
        TradeOff,
    )

__version__ = "0.1.0"
__all__ = [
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
    "load",
    "loads",
    "minimize",
    "solve",
]


def __getattr__(name: str) -> Any:
    """Imports on first use, so that `afm --help` does not wait for NumPy."""
    if name in __all__:
        module = "afm_cli.scipy_style" if name == "minimize" else "afm_cli.api"
        return getattr(import_module(module), name)
    raise AttributeError(f"module 'afm_cli' has no attribute {name!r}")
