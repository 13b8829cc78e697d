"""One solve, from a problem to its result."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from afm_cli.evaluation.compiled import Compiled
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
    is_extended = options.method == "extended"
    proves = is_extended or options.prove
    with collector_paused():
        compiled = Compiled(problem, for_proof=proves, for_extended=is_extended)
    keep_freed_blocks()
    observer.started(problem)
    report = Report(problem, observer)
    run = Run(compiled, options, np.array(problem.start_point()), _goal(problem, options), report)
    prover = Prover(run) if proves else None
    try:
        if prover and is_extended:
            stop_reason = extended.search(run, prover)
        else:
            stop_reason = _LITERAL[options.method](run)
            if prover:
                run.how = "proof"
                for _ in prover.steps():
                    pass
    except Stop as stop:
        stop_reason = str(stop)
    with suppress(Stop):
        run.settle()
    return report.result(run, stop_reason, prover.bound if prover else None)


def _goal(problem: Problem, options: Options) -> float:
    if options.target is None:
        return -math.inf
    return (-options.target if problem.maximize else options.target) + margin(options.target)
