"""One run on noisy functions. Its objective is a mean of fresh samples, and it claims nothing."""

import math
from collections import defaultdict
from dataclasses import replace
from statistics import fmean, stdev

import numpy as np

from afm_cli.calls.drivers import Call
from afm_cli.calls.ledger import Ledger
from afm_cli.calls.problems import plain_part, with_results
from afm_cli.calls.returned import mean_of
from afm_cli.checking.checker import Checker
from afm_cli.goals.solve import solve
from afm_cli.model.errors import ProblemError
from afm_cli.model.problem import Problem, exact_values
from afm_cli.search.core.budget import Allowance, Budget
from afm_cli.search.core.options import Options
from afm_cli.search.core.report import Report, definitions_at, near_miss
from afm_cli.search.core.result import Observer, Result, Step
from afm_cli.search.noisy.parameters import NoiseParameters
from afm_cli.search.noisy.samples import mean_results
from afm_cli.search.noisy.search import NoisySearch, Pick
from afm_cli.search.portfolio.on_functions import plain_space

_NOT_AFRESH = (
    "the run ended before fresh calls were made at the solution, so its objective may be lucky"
)


@np.errstate(all="ignore")
def solve_through_noise(
    ledger: Ledger, problem: Problem, options: Options, observer: Observer
) -> Result:
    _refuse_what_needs_exact_values(problem, options, ledger.random_call)
    plain = plain_part(problem)
    first = solve(plain, Options(seed=options.seed, time_limit=options.time_limit), Observer())
    if first.solution is None:
        return first
    plain = replace(plain, start=dict(enumerate(exact_values(first.solution))))
    budget, report = (
        Budget(options, Allowance(ledger=ledger)),
        Report(problem, observer, None, ledger),
    )
    budget.pulse = lambda: report.pulse(budget.evaluations, budget.seconds, None, None)
    search = NoisySearch(
        problem, plain_space(plain, options.seed), options, budget, NoiseParameters()
    )
    observer.started(problem)
    budget.start_clock()
    pick = search.pick()
    unsolved = Result(
        problem=problem.name,
        method=options.method,
        seed=options.seed,
        status="unknown",
        stop_reason=pick.stop_reason,
        maximize=problem.maximize,
        evaluations=budget.evaluations,
        seconds=round(budget.seconds, 6),
        warnings=problem.warnings or None,
    )
    return _with_pick(unsolved, pick, problem, observer, ledger) if pick.samples else unsolved


def _with_pick(
    result: Result, pick: Pick, problem: Problem, observer: Observer, ledger: Ledger
) -> Result:
    """The rules are judged at the means of all the point's samples."""
    at_the_means, point = with_results(problem, mean_results(pick.samples)), pick.point.tolist()
    values = problem.values(point)
    checker = Checker(at_the_means)
    sign = -1 if problem.maximize else 1
    fresh = [sign * each.cost for each in pick.fresh if math.isfinite(each.cost)]
    objectives = fresh or [sign * each.cost for each in pick.samples if math.isfinite(each.cost)]
    if not objectives or not checker.admits(values):
        return replace(result, **near_miss(checker, values))
    _keep_the_means(ledger)
    solution, mean = problem.solution(values), fmean(objectives)
    step = Step(0, "samples", mean, solution, result.evaluations, result.seconds)
    observer.step(step)
    return replace(
        result,
        status="feasible",
        objective=mean,
        standard_error=stdev(fresh) / math.sqrt(len(fresh)) if len(fresh) > 1 else None,
        solution=solution,
        steps=(step,),
        evaluations_to_best=step.evaluations,
        seconds_to_best=step.seconds,
        definitions=definitions_at(at_the_means, point, observer, ledger),
        warnings=(*problem.warnings, *[_NOT_AFRESH] * (not fresh)) or None,
    )


def _keep_the_means(ledger: Ledger) -> None:
    """Definitions and reports then read a call's mean, and need no further sample."""
    samples = defaultdict(list)
    for key, value in ledger.returned.items():
        samples[key._replace(draw=0)].append(value)
    ledger.returned.update({key: mean_of(values) for key, values in samples.items()})


def _refuse_what_needs_exact_values(
    problem: Problem, options: Options, random_call: Call | None
) -> None:
    asked = {
        f"--method {options.method}": options.method != "extended",
        "--stay": options.stays,
        "--front": options.front,
        "several objectives": len(problem.objectives) > 1,
        "--top": options.top is not None,
        "--prove": options.prove,
        "--gap": options.gap is not None,
        "--target": options.target is not None,
        "--sensitivity": options.sensitivity,
    }
    for what in filter(asked.get, asked):
        if random_call:
            raise ProblemError(
                f"{random_call} has given two values, and for {what} values must be exact",
                "Give the function a fixed seed, or leave that out.",
            )
        raise ProblemError(
            f"--noisy does not go with {what}, for which values must be exact",
            "Leave one out. With a fixed seed in the function, you need no --noisy.",
        )
