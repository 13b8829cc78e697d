"""One solve, from a problem to its result."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial

import numpy as np

from afm_cli.evaluation.checker import Checker
from afm_cli.evaluation.evaluator import Evaluator
from afm_cli.evaluation.flatten import flatten
from afm_cli.memory import collector_paused, keep_freed_blocks
from afm_cli.model.errors import ProblemError
from afm_cli.model.problem import Problem
from afm_cli.search import filled, paper
from afm_cli.search.extended import method as extended
from afm_cli.search.options import Options, margin
from afm_cli.search.proof.prover import Prover
from afm_cli.search.report import Report
from afm_cli.search.result import Observer, Result
from afm_cli.search.run import Run, Stop
from afm_cli.search.space import Space

_LITERAL: dict[str, Callable[[Run], str]] = {
    "paper": paper.search,
    "dfma": partial(filled.search, function=filled.dfma),
    "dfmb": partial(filled.search, function=filled.dfmb),
}


@np.errstate(all="ignore")  # NaN and infinity are ordinary values here
def solve(problem: Problem, options: Options, observer: Observer) -> Result:
    if options.method in ("dfma", "dfmb") and problem.constraints:
        raise ProblemError(
            f"{options.method} takes problems with bounds only, and {problem.name} has constraints",
            "Use --method extended or --method paper.",
        )
    if options.method in _LITERAL:
        _require_grids(problem, options.method)
    is_extended = options.method == "extended"
    report, start = Report(problem, observer), np.array(problem.start_point())
    with collector_paused():
        flat = flatten(problem) if is_extended or options.prove else None
        make_evaluator = cache(partial(Evaluator, problem))
        if not is_extended:
            make_evaluator()
        run = Run(Checker(problem), make_evaluator, options, start, _goal(problem, options), report)
        space = Space(flat, run) if flat else None
    keep_freed_blocks()
    observer.started(problem)
    run.start_clock()
    prover = Prover(space) if space else None
    try:
        if space and prover and is_extended:
            stop_reason = extended.search(space, prover)
        else:
            stop_reason = _LITERAL[options.method](run)
            run.how = "proof"
            for _ in prover.steps() if prover else ():
                pass
    except Stop as stop:
        stop_reason = str(stop)
    with suppress(Stop):
        run.settle()
    return report.result(run, stop_reason, prover.bound if prover else None)


def _require_grids(problem: Problem, method: str) -> None:
    for variable in problem.variables:
        for position, name in zip(variable.positions, variable.entry_names()):
            if not (grid := problem.grids[position]).is_bounded:
                raise ProblemError(
                    f"{method} needs a finite grid, but {name} "
                    + ("is real" if grid.is_real else "lacks a bound"),
                    "Give it a min, a max and, if need be, a step. Or use --method extended.",
                    variable.place,
                )


def _goal(problem: Problem, options: Options) -> float:
    if options.target is None:
        return -math.inf
    return (-options.target if problem.maximize else options.target) + margin(options.target)
