"""`afm.minimize`, for those who come from SciPy's differential_evolution and have no file."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from inspect import signature
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, OptimizeResult
from scipy.sparse import issparse

from afm_cli import api
from afm_cli.calls.executors import driver_for
from afm_cli.calls.ledger import CallsEnded, Ledger
from afm_cli.goals.functions import raise_failure
from afm_cli.model.problem import Solution
from afm_cli.search.chance.sampling import new_seed
from afm_cli.search.core.budget import Stop
from afm_cli.search.core.options import Options
from afm_cli.search.core.result import Observer, Result, Step
from afm_cli.support.arrays import Bools, Floats

_MESSAGES = {
    "proved": "Every feasible point was tried.",
    "no_escape": "No escape led to a better point.",
    "max_calls": "The calls are used up.",
    "time_limit": "The time limit is reached.",
    "interrupted": "The callback or Ctrl-C has ended the search.",
    "error": "A call has failed.",
}

_Values = Callable[[Floats], Floats]  # of a constraint's rows at a point


def minimize(
    fun: Callable[..., Any],
    bounds: Any,
    *,
    integrality: Any = None,
    constraints: Any = (),
    x0: Any = None,
    max_calls: int | None = None,
    seed: Any = 0,
    args: Sequence[Any] = (),
    callback: Callable[..., Any] | None = None,
    time_limit: float | None = None,
    workers: int | Callable[..., Any] = 1,
    rng: Any = None,
    noisy: bool | None = None,
) -> OptimizeResult:
    """Minimises fun(x, *args), which is called only where the constraints hold.

    Raises ValueError for a bad argument. What a function raises passes through, with the best
    point so far as its attribute `result`.
    """
    lower, upper, is_whole = _box(bounds, integrality)
    start = _start(x0, lower, upper, is_whole)
    model, objective = _Translation(start, max_calls), _Objective(fun, args)
    model.functions["fun"] = objective
    if callable(workers):
        model.functions["fun"] = partial(_mapped, workers, objective)
    several = constraints if isinstance(constraints, list | tuple) else [constraints]
    document = {
        "variables": dict(zip(model.names, map(_variable, lower, upper, is_whole))),
        "definitions": {"x": model.names},
        "minimize": "fun(x)",
        "constraints": [row for each in several for row in model.rows(each)],
    }
    problem = api.load(document, start=start.tolist(), functions=model.functions)
    seed = seed if rng is None else rng
    if not isinstance(seed, int | np.integer):
        seed = new_seed(np.random.default_rng(seed))
    parallel = (os.cpu_count() or 1) if callable(workers) or workers == -1 else workers
    options = Options(
        seed=seed, max_calls=max_calls, time_limit=time_limit, parallel=parallel, noisy=noisy
    )
    driver = driver_for(problem.functions, parallel, None)
    ledger = Ledger(problem.functions, max_calls, None, model.functions.keys() - {"fun"}, driver)
    observer = _Callback(callback, ledger) if callback else Observer()
    result = _as_in_scipy(api.run(problem, options, observer, ledger), model, ledger)
    raise_failure(ledger, result)
    return result


@dataclass(frozen=True)
class _Objective:
    """The user's function with its `args`. It can be pickled, as a pool's `map` needs."""

    fun: Callable[..., Any]
    args: Sequence[Any]

    def __call__(self, x: Any) -> Any:
        value = self.fun(np.array(x, dtype=float), *self.args)
        return np.ravel(value)[0] if np.size(value) == 1 else value  # SciPy takes such an array


def _mapped(mapper: Callable[..., Any], objective: _Objective, x: Any) -> Any:
    (value,) = mapper(objective, [x])
    return value


class _Callback(Observer):
    """Tells SciPy's kind of callback of each better point. It may end the run."""

    def __init__(self, callback: Callable[..., Any], ledger: Ledger) -> None:
        self._callback, self._ledger = callback, ledger

    def step(self, step: Step) -> None:
        x, parameters = _as_array(step.solution), list(signature(self._callback).parameters)
        so_far = OptimizeResult(x=x, fun=step.objective, nfev=self._ledger.made, nit=step.step + 1)
        try:
            if parameters == ["intermediate_result"]:
                wants_stop = self._callback(intermediate_result=so_far)
            else:  # the older form, whose second argument is a population's convergence
                wants_stop = self._callback(*[x, 0.0][: max(len(parameters), 1)])
        except StopIteration:
            wants_stop = True
        if wants_stop:
            self._ledger.end("interrupted")
            raise Stop("interrupted")


class _Translation:
    """Turns SciPy's constraints into rows. A linear one is plain, so propagation can use it."""

    def __init__(self, start: Floats, max_calls: int | None) -> None:
        self._start, self._max_calls = start, max_calls
        self._limits: list[tuple[_Values, Floats, Floats]] = []
        self.names = [f"x{j}" for j in range(len(start))]
        self.functions: dict[str, Callable[..., Any]] = {}

    def rows(self, constraint: Any) -> Iterator[str]:
        expressions, values = self._expressions(constraint)
        try:
            lhs, rhs = (
                np.broadcast_to(s, len(expressions)) for s in (constraint.lb, constraint.ub)
            )
        except ValueError:
            raise ValueError(
                "a constraint's lb and ub need one value, or one for each row"
            ) from None
        self._limits.append((values, lhs, rhs))
        for expression, low, high in zip(expressions, map(float, lhs), map(float, rhs)):
            if low == high:
                yield f"{expression} == {low!r}"
                continue
            if low > -math.inf:
                yield f"{expression} >= {low!r}"
            if high < math.inf:
                yield f"{expression} <= {high!r}"

    def violation(self, x: Floats) -> float:
        """The most by which a constraint is broken, among those that can still be called."""
        worst = 0.0
        for values, lhs, rhs in self._limits:
            with suppress(CallsEnded):
                rows = values(x)
                excess = np.fmax(lhs - rows, rows - rhs)
                worst = float(np.where(np.isnan(rows), np.inf, excess).max(initial=worst))
        return worst

    def _expressions(self, constraint: Any) -> tuple[list[str], _Values]:
        """A SciPy constraint's rows as expressions, and a function for their values."""
        if isinstance(constraint, Bounds):
            return self.names, np.asarray
        if isinstance(constraint, LinearConstraint):
            given = constraint.A.toarray() if issparse(constraint.A) else constraint.A
            matrix = np.asarray(given, dtype=float)
            if matrix.shape[1] != len(self.names):
                raise ValueError("a LinearConstraint needs a column for each variable")
            return [f"dot({row}, x)" for row in matrix.tolist()], matrix.dot
        if isinstance(constraint, NonlinearConstraint):
            name = f"constraint{len(self.functions)}"
            self.functions[name] = values = _Rationed(constraint.fun, self._max_calls)
            return [f"{name}(x)[{k}]" for k in range(len(values(self._start)))], values
        raise ValueError(
            "each constraint must be a NonlinearConstraint, LinearConstraint or Bounds"
        )


class _Rationed:
    """A constraint's function, which is called once at a point and at most so many times."""

    def __init__(self, function: Callable[..., Any], max_calls: int | None) -> None:
        self._function, self._max_calls = function, max_calls
        self._known: dict[tuple[float, ...], Floats] = {}

    def __call__(self, x: Any) -> Floats:
        point = np.array(x, dtype=float)
        if (key := tuple(point.tolist())) not in self._known:
            if len(self._known) == self._max_calls:
                raise CallsEnded("max_calls")
            self._known[key] = np.array(self._function(point), dtype=float).ravel()
        return self._known[key]


def _box(bounds: Any, integrality: Any) -> tuple[Floats, Floats, Bools]:
    lower, upper = _pairs(bounds).T
    is_whole = _flags(integrality, len(lower))
    lower = np.where(is_whole, np.ceil(lower), lower)
    upper = np.where(is_whole, np.floor(upper), upper)
    if (lower > upper).any():
        raise ValueError(f"the bounds of variable {(lower > upper).argmax()} leave it no value")
    return lower, upper, is_whole


def _flags(integrality: Any, count: int) -> Bools:
    with suppress(TypeError, ValueError):
        flags = np.array(False if integrality is None else integrality)
        if flags.shape in ((), (1,), (count,)) and np.isin(flags, (0, 1)).all():
            return np.broadcast_to(flags.astype(bool), count)
    raise ValueError("integrality needs True or False, or one for each variable")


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


def _as_array(solution: Solution) -> Floats:
    return np.array(list(solution.values()), dtype=float)


def _as_in_scipy(result: Result, model: _Translation, ledger: Ledger) -> OptimizeResult:
    is_solved = result.solution is not None
    message = _MESSAGES[result.stop_reason]
    x = _as_array(result.solution or result.closest or {})
    is_cut_short = ledger.failure or ledger.interrupt  # then no function is called again
    return OptimizeResult(
        x=x,
        fun=math.inf if result.objective is None else float(result.objective),
        success=is_solved,
        message=message if is_solved else f"No feasible point was found. {message}",
        nfev=result.calls,
        nit=len(result.steps),
        maxcv=(0.0 if is_solved else math.inf) if is_cut_short else model.violation(x),
    )
