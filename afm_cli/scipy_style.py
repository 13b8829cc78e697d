"""`afm.minimize`, for those who come from SciPy's differential_evolution and have no file."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, OptimizeResult
from scipy.sparse import issparse

from afm_cli import api
from afm_cli.arrays import Bools, Floats
from afm_cli.goals.functions import solve_with
from afm_cli.model.ledger import Ledger
from afm_cli.search.options import Options
from afm_cli.search.result import Observer, Result

_MESSAGES = {
    "proved": "Every feasible point was tried.",
    "no_escape": "No escape led to a better point.",
    "max_calls": "The calls are used up.",
}
_SEEDS = 2**31


def minimize(
    fun: Callable[..., Any],
    bounds: Any,
    integrality: Any = None,
    constraints: Any = (),
    x0: Any = None,
    max_calls: int | None = None,
    seed: Any = 0,
    *,
    args: Sequence[Any] = (),
) -> OptimizeResult:
    """Minimises fun(x, *args), which is called only where the constraints hold, and once there.

    Raises ValueError for a bad argument. What a function raises passes through.
    """
    lower, upper, is_whole = _box(bounds, integrality)
    start = _start(x0, lower, upper, is_whole)
    model = _Model(start)
    model.functions["fun"] = lambda x: _one_number(fun(np.array(x, dtype=float), *args))
    several = constraints if isinstance(constraints, list | tuple) else [constraints]
    document = {
        "variables": dict(zip(model.names, map(_variable, lower, upper, is_whole))),
        "definitions": {"x": model.names},
        "minimize": "fun(x)",
        "constraints": [row for each in several for row in model.rows(each)],
    }
    problem = api.load(document, start=start.tolist(), functions=model.functions)
    if not isinstance(seed, int | np.integer):
        seed = np.random.default_rng(seed).integers(_SEEDS)
    options = Options(seed=seed, max_calls=max_calls)
    ledger = Ledger(problem.functions, max_calls, free=model.functions.keys() - {"fun"})
    result = solve_with(ledger, problem, options, Observer())
    ledger.raise_failure()
    return _as_in_scipy(result)


class _Model:
    """Turns SciPy's constraints into rows. A linear one is plain, so propagation can use it."""

    def __init__(self, start: Floats) -> None:
        self._start = start
        self.names = [f"x{j}" for j in range(len(start))]
        self.functions: dict[str, Callable[..., Any]] = {}

    def rows(self, constraint: Any) -> Iterator[str]:
        expressions = self._expressions(constraint)
        try:
            lhs, rhs = (
                np.broadcast_to(s, len(expressions)) for s in (constraint.lb, constraint.ub)
            )
        except ValueError:
            raise ValueError(
                "a constraint's lb and ub need one value, or one for each row"
            ) from None
        for expression, low, high in zip(expressions, map(float, lhs), map(float, rhs)):
            if low == high:
                yield f"{expression} == {low!r}"
                continue
            if low > -math.inf:
                yield f"{expression} >= {low!r}"
            if high < math.inf:
                yield f"{expression} <= {high!r}"

    def _expressions(self, constraint: Any) -> list[str]:
        if isinstance(constraint, Bounds):
            return self.names
        if isinstance(constraint, LinearConstraint):
            matrix = constraint.A.toarray() if issparse(constraint.A) else constraint.A
            if matrix.shape[1] != len(self.names):
                raise ValueError("a LinearConstraint needs a column for each variable")
            return [f"dot({row}, x)" for row in np.asarray(matrix, dtype=float).tolist()]
        if isinstance(constraint, NonlinearConstraint):
            name, first = f"constraint{len(self.functions)}", _vector(constraint.fun, self._start)
            self.functions[name] = partial(self._values, constraint.fun, first)
            return [f"{name}(x)[{k}]" for k in range(len(first))]
        raise ValueError(
            "each constraint must be a NonlinearConstraint, LinearConstraint or Bounds"
        )

    def _values(self, function: Callable[..., Any], first: Floats, x: list[float]) -> Floats:
        """The start has had its call already, for the number of rows."""
        return first if x == self._start.tolist() else _vector(function, x)


def _box(bounds: Any, integrality: Any) -> tuple[Floats, Floats, Bools]:
    lower, upper = _pairs(bounds).T
    try:
        is_whole = np.broadcast_to(np.array(integrality, dtype=bool), len(lower))
    except ValueError:
        raise ValueError("integrality needs one value, or one for each variable") from None
    lower = np.where(is_whole, np.ceil(lower), lower)
    upper = np.where(is_whole, np.floor(upper), upper)
    if (lower > upper).any():
        raise ValueError(f"the bounds of variable {(lower > upper).argmax()} leave it no value")
    return lower, upper, is_whole


def _pairs(bounds: Any) -> Floats:
    with suppress(TypeError, ValueError):
        given = np.broadcast(bounds.lb, bounds.ub) if isinstance(bounds, Bounds) else bounds
        pairs = np.array(list(given), dtype=float)
        if pairs.shape[1:] == (2,) and np.isfinite(pairs).all():
            return pairs
    raise ValueError(
        "bounds must be a Bounds, or a (min, max) pair of finite numbers for each variable"
    )


def _start(x0: Any, lower: Floats, upper: Floats, is_whole: Bools) -> Floats:
    start = (lower + upper) / 2 if x0 is None else np.array(x0, dtype=float).ravel()
    if start.shape == lower.shape:
        start = np.where(is_whole, start.round(), start)
        if ((lower <= start) & (start <= upper)).all():
            return start
    raise ValueError("x0 needs a value for each variable, within its bounds")


def _variable(lower: float, upper: float, is_whole: bool) -> dict[str, Any]:
    return {"min": float(lower), "max": float(upper), "type": "integer" if is_whole else "real"}


def _vector(function: Callable[..., Any], x: Any) -> Floats:
    return np.array(function(np.array(x, dtype=float)), dtype=float).ravel()


def _one_number(value: Any) -> Any:
    """SciPy takes an array of one entry too."""
    return np.ravel(value)[0] if np.size(value) == 1 else value


def _as_in_scipy(result: Result) -> OptimizeResult:
    is_solved = result.solution is not None
    message = _MESSAGES[result.stop_reason]
    breaches = [math.inf if each is None else each for each in result.broken_by or ()]
    return OptimizeResult(
        x=np.array(list((result.solution or result.closest or {}).values()), dtype=float),
        fun=math.inf if result.objective is None else float(result.objective),
        success=is_solved,
        message=message if is_solved else f"No feasible point was found. {message}",
        nfev=result.calls,
        nit=len(result.steps),
        maxcv=float(max(breaches, default=0)),
    )
