"""C's mathematical functions, for kernels that run interpreted: infinity or NaN, never an error."""

import math
from collections.abc import Callable

import numpy as np


def _as_in_c(name: str, in_numpy: str = "") -> Callable[..., float]:
    function, special = getattr(math, name), getattr(np, in_numpy or name)

    def call(*args: float) -> float:
        try:
            return float(function(*args))
        except (ValueError, OverflowError):
            with np.errstate(all="ignore"):
                return float(special(*args))

    return call


sqrt, exp, log, log2, log10 = map(_as_in_c, ["sqrt", "exp", "log", "log2", "log10"])
sin, cos, tan, sinh, cosh, tanh = map(_as_in_c, ["sin", "cos", "tan", "sinh", "cosh", "tanh"])
asin, acos, atan, asinh, acosh, atanh, atan2 = (
    _as_in_c(f"a{name}", f"arc{name}")
    for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh", "tan2")
)
floor, ceil, fmod = map(_as_in_c, ["floor", "ceil", "fmod"])
pow = _as_in_c("pow", "float_power")
fabs, isfinite = math.fabs, math.isfinite
truncate = int
INFINITY, NAN = math.inf, math.nan


def rint(a: float) -> float:
    return float(np.rint(a))


def _infinite_at_poles(function: Callable[[float], float]) -> Callable[[float], float]:
    def call(a: float) -> float:
        try:
            return function(a)
        except (ValueError, OverflowError):
            return math.inf

    return call


erf, tgamma, lgamma = math.erf, _infinite_at_poles(math.gamma), _infinite_at_poles(math.lgamma)
