"""One solve, from a problem to its result."""

import math
from contextlib import suppress

import numpy as np

from afm_cli.evaluation.compiled import Compiled
from afm_cli.memory import collector_paused
from afm_cli.model.errors import ProblemError
from afm_cli.model.problem import Problem
from afm_cli.search import filled, paper
from afm_cli.search.options import Options, margin
from afm_cli.search.report import Report
from afm_cli.search.result import Observer, Result
from afm_cli.search.run import Run, Stop


@np.errstate(all="ignore")  # NaN and infinity are ordinary values here
def solve(problem: Problem, options: Options, observer: Observer) -> Result:
    with collector_paused():
        compiled = Compiled(problem)
    report = Report(problem, observer)
    run = Run(compiled, options, np.array(problem.start_point()), _goal(problem, options), report)
    try:
        stop_reason = paper.search(run) if options.method=="paper" else filled.search(run, getattr(filled, options.method))
    except Stop as stop:
        stop_reason = str(stop)
    with suppress(Stop):
        run.settle()
    return report.result(run, stop_reason, None)


def _goal(problem: Problem, options: Options) -> float:
    if options.target is None:
        return -math.inf
    return (-options.target if problem.maximize else options.target) + margin(options.target)
