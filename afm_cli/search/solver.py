"""One solve, from a problem to its result. Each method imports only what it needs."""

import math
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from afm_cli.calls.problems import calls_in
from afm_cli.checking.checker import Checker
from afm_cli.model.problem import Problem, Reading
from afm_cli.presolve.presolved import Presolved
from afm_cli.search.core.budget import UNLIMITED, Allowance, Budget, Stop
from afm_cli.search.core.fallback import Fallback
from afm_cli.search.core.options import Options, margin
from afm_cli.search.core.report import Report, StepHook, with_violation
from afm_cli.search.core.result import Observer, Result, Solved
from afm_cli.search.core.run import Run
from afm_cli.search.portfolio.parameters import Parameters
from afm_cli.support.late import imports_off_the_clock
from afm_cli.support.memory import collector_paused, keep_freed_blocks

if TYPE_CHECKING:
    from afm_cli.search.core.space import Space

Search = Callable[[], str]  # gives its stop_reason


def solve(
    problem: Problem, options: Options, observer: Observer, parameters: Parameters | None = None
) -> Result:
    """Solves a problem with one objective. `parameters` are for tests and benchmarks."""
    return solved(problem, options, observer, parameters or Parameters()).result


@np.errstate(all="ignore")  # NaN and infinity are ordinary values here
def solved(
    problem: Problem,
    options: Options,
    observer: Observer,
    parameters: Parameters,
    on_step: StepHook | None = None,
    allowance: Allowance = UNLIMITED,
) -> Solved:
    report = Report(problem, observer, on_step, allowance.ledger)
    with collector_paused():
        budget = Budget(options, allowance)
        presolved = _presolved(problem, options, budget, parameters)
        presolve_seconds = budget.seconds
        run = Run(Checker(problem), presolved, options, _goal(problem, options), report, budget)
        run.fallback = Fallback(problem) if problem.reading == Reading.OPEN else None
        prepare = _extended if options.method == "extended" else _literal
        search, space = prepare(problem, run, parameters)
    keep_freed_blocks()
    observer.started(problem)
    budget.start_clock(presolve_seconds)
    run.running_away = _improving_ray(problem, space) if space else []
    stop_reason = "unbounded" if run.running_away else _finished(search, run)
    if space:
        space.bound.publish()
    is_empty_handed = not (run.ranking.solutions or run.running_away)
    if run.fallback and is_empty_handed and options.method == "extended":
        stop_reason = _loosely(run, run.fallback, stop_reason, parameters)
    solutions, reading = run.ranking.solutions, run.checker.problem.reading
    best = solutions[0].original if solutions else run.original_of(run.best.point)
    result = report.result(run, stop_reason)
    if reading != problem.reading:
        result = with_violation(result, problem)
    return Solved(result, best, space.lanes.all_work if space else run.budget.work, reading)


def _improving_ray(problem: Problem, space: "Space") -> list[int]:
    """The variables along which the cost would fall without end, from any solution."""
    if not problem.objective or space.bound.flat_cost > -math.inf or not problem.has_open_ends:
        return []
    with imports_off_the_clock():
        from afm_cli.search.unbounded.ray import improving_ray
    return improving_ray(problem)


def _loosely(run: Run, fallback: Fallback, stop_reason: str, parameters: Parameters) -> str:
    """Goes on with the loose reading, if the problem as written has no point or none to be found.

    If that finds none either, the run is left as it was.
    """
    is_refuted = stop_reason == "proved"
    if not (is_refuted or fallback.point) or not (checker := fallback.checker):
        return stop_reason
    goes_on = stop_reason in ("proved", "no_escape")
    loose, start = checker.problem, fallback.point or run.original_of(run.best.point)
    # Unless it is refuted, the problem as written is the easier to search.
    presolved = run.presolved
    if is_refuted:
        presolved = _presolved(loose, run.options, run.budget, parameters)
    with run.in_another_reading(checker, presolved, start):
        with suppress(Stop):
            run.submit(run.start)
        if goes_on:
            search, space = _extended(loose, run, parameters)
            its_reason = _finished(search, run)
            if space:
                space.bound.publish()
    return its_reason if goes_on and run.ranking.solutions else stop_reason


def _finished(search: Search, run: Run) -> str:
    try:
        stop_reason = search()
    except Stop as stop:
        stop_reason = str(stop)
    except KeyboardInterrupt as interrupt:
        if not (ledger := run.budget.ledger):
            raise
        ledger.interrupt = interrupt  # it is raised again with the result, which has been paid for
        stop_reason = str(ledger.end("interrupted"))
    with suppress(Stop):
        run.check_pending()
    return stop_reason


def _presolved(
    problem: Problem, options: Options, budget: Budget, parameters: Parameters
) -> Presolved:
    """The paper's methods, and the search on Python functions, take the problem as it is."""
    if options.method != "extended" or calls_in(problem):
        return Presolved(problem)
    with imports_off_the_clock():
        from afm_cli.presolve.catalogue import presolve

    seconds = parameters.presolve_share * budget.seconds_left
    return presolve(problem, (options.top or 1) > 1, parameters.without, seconds)


def _space(run: Run) -> "Space":
    from afm_cli.search.core.space import Space

    return Space(run)


def _extended(problem: Problem, run: Run, parameters: Parameters) -> tuple[Search, "Space | None"]:
    if calls_in(problem):
        from afm_cli.search.portfolio.on_functions import BlackBoxSearch

        return BlackBoxSearch(problem, run, parameters, solved), None
    from afm_cli.search.portfolio.search import search

    space = _space(run)
    return partial(search, space, parameters), space


def _literal(problem: Problem, run: Run, parameters: Parameters) -> tuple[Search, "Space | None"]:
    from afm_cli.search.paper.methods import prepared

    as_printed = prepared(problem, run)
    if not run.options.prove:
        return as_printed, None
    space = None if calls_in(problem) else _space(run)

    def and_then_a_proof() -> str:
        stop_reason = as_printed()
        if space is None:
            return _extended(problem, run, parameters)[0]()  # it tries the other points
        run.how = "proof"
        with imports_off_the_clock():
            from afm_cli.search.tree.parameters import ProofParameters
            from afm_cli.search.tree.proof import Proof
        deque(Proof(space, ProofParameters()).steps(), maxlen=0)
        return stop_reason

    return and_then_a_proof, space


def _goal(problem: Problem, options: Options) -> float:
    if options.target is None:
        return -math.inf
    return (-options.target if problem.maximize else options.target) + margin(options.target)
