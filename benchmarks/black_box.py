"""afm beside other black-box solvers, on COCO's bbob-mixint suite in 5 and 10 variables."""

import contextlib
import tempfile
import warnings
from collections import deque
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from statistics import fmean
from time import process_time
from typing import NamedTuple

import click
import cocoex
import numpy as np

import afm_cli as afm
from benchmarks.peers.black_box import PEERS, Objective, OutOfCalls

_CALLS_FOR_EACH_VARIABLE = 50
_TARGETS = np.logspace(-8, 2, 51)  # distances from the optimum
_WORKERS = 8
_FUNCTIONS, _SIZES = 24, (5, 10)


def _afm(objective: Objective) -> None:
    bounds = np.transpose([objective.lower, objective.upper])
    afm.minimize(
        objective,
        bounds,
        integrality=objective.is_whole,
        x0=objective.start,
        max_calls=objective.budget,
    )


def _afm_in_parallel(objective: Objective) -> None:
    """As many calls as workers are always out, and the oldest ends first."""
    variables = {
        f"x{j}": {"min": low, "max": high, "type": "integer" if is_whole else "real"}
        for j, (low, high, is_whole) in enumerate(
            zip(objective.lower, objective.upper, objective.is_whole)
        )
    }
    model = {"variables": variables, "minimize": f"f([{', '.join(variables)}])"}
    problem = afm.load(model, start=objective.start.tolist(), functions=["f"])
    out: deque[afm.Call] = deque()
    with afm.AskTell(problem, max_calls=objective.budget) as search:
        while True:
            while len(out) < _WORKERS and (call := search.ask()):
                out.append(call)
            if not out:
                return
            search.tell(out[0], objective(*out.popleft().arguments))


SOLVERS = {"afm": _afm, "afm-8": _afm_in_parallel, **PEERS}


class Job(NamedTuple):
    solver: str
    instance: int
    size: int
    function: int


class Outcome(NamedTuple):
    share: float  # of the targets
    seconds: float
    calls: int


def _attempt(job: Job) -> Outcome:
    suite = cocoex.Suite("bbob-mixint", f"instances: {job.instance}", f"dimensions: {job.size}")
    problem = suite.get_problem(job.function)
    is_whole = np.arange(job.size) < problem.number_of_integer_variables
    box = problem.lower_bounds, problem.upper_bounds, is_whole, problem.initial_solution
    objective = Objective(problem, *box, _CALLS_FOR_EACH_VARIABLE * job.size)
    began = process_time()
    with contextlib.suppress(OutOfCalls), warnings.catch_warnings(action="ignore"):
        SOLVERS[job.solver](objective)
    seconds = process_time() - began
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        problem._best_parameter("print")  # COCO tells the optimum only through a file
        optimum = problem(np.loadtxt("._bbob_problem_best_parameter.txt"))
    distance = min(objective.values.values()) - optimum
    return Outcome(float(np.mean(distance <= _TARGETS)), seconds, len(objective.values))


@click.command(help=__doc__)
@click.option("--solver", "solvers", type=click.Choice(SOLVERS), multiple=True, default=[*SOLVERS])
@click.option("--instance", "instances", type=int, multiple=True, default=[1], show_default=True)
@click.option("-j", "--jobs", type=click.IntRange(1), default=1, help="Runs at a time.")
def main(solvers: Sequence[str], instances: Sequence[int], jobs: int) -> None:
    titles = [*(f"Instance {k}" for k in instances), *(f"{size} variables" for size in _SIZES)]
    print(f"| Solver | {' | '.join(titles)} | ms a call |\n|---|{'--:|' * (len(titles) + 1)}")
    for solver in solvers:
        work = [
            Job(solver, instance, size, function)
            for instance in instances
            for size in _SIZES
            for function in range(_FUNCTIONS)
        ]
        with ProcessPoolExecutor(jobs) as pool:
            runs = dict(zip(work, pool.map(_attempt, work)))
        shares = [fmean(runs[job].share for job in work if job.instance == k) for k in instances]
        shares += [fmean(runs[job].share for job in work if job.size == size) for size in _SIZES]
        seconds = sum(run.seconds for run in runs.values()) / sum(r.calls for r in runs.values())
        cells = " | ".join(f"{share:.3f}" for share in shares)
        print(f"| {solver} | {cells} | {1000 * seconds:.1f} |", flush=True)


if __name__ == "__main__":
    main()
