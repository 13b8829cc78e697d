"""afm beside other solvers: who reaches the best-known values, and how soon."""

import csv
import math
import multiprocessing
import re
import resource
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import fmean, geometric_mean, median
from time import perf_counter
from typing import Any, NamedTuple

import click

import afm_cli as afm
from afm_cli.support.errors import AfmError
from afm_cli.support.extras import require
from benchmarks.instances import Attempt, Instance, instances
from benchmarks.peers.cp_sat import cp_sat
from benchmarks.peers.plans import cp_sat_schedule, pyvrp
from benchmarks.peers.populations import pymoo_ga, scipy_de
from benchmarks.peers.scip import scip

SHIFT = 0.01
_MODULES = {
    "SCIP": "pyscipopt",
    "CP-SAT-1": "ortools",
    "CP-SAT-8": "ortools",
    "PyVRP": "pyvrp",
    "SciPy": "scipy",
    "pymoo": "pymoo",
}
# afm four ways: stopping at the best-known value, with just the limit, with --prove, and bare.
SOLVERS = ("afm", *_MODULES, "afm-limit", "afm-prove", "afm-default")


class Job(NamedTuple):
    instance: Instance
    solver: str
    seed: int
    limit: float
    proves: bool
    threads: int


class Record(NamedTuple):
    problem: str
    solver: str
    seed: int
    reached: float | None  # seconds
    gap: float  # to the best-known value; infinite with no solution
    proved: bool
    has_bound: bool
    false_claim: bool
    evaluations_a_second: float
    total_seconds: float  # with reading and compiling
    megabytes: float


class _Stopwatch(afm.Observer):
    """A run's own clock leaves out the libraries that it loads, and a user waits for those too."""

    def started(self, problem: afm.Problem) -> None:
        self.began = perf_counter()


def _afm(problem: afm.Problem, job: Job) -> Attempt:
    ways: dict[str, dict[str, Any]] = {
        "afm": {"time_limit": job.limit, "target": job.instance.target(problem.maximize)},
        "afm-limit": {"time_limit": job.limit, "threads": job.threads},
        "afm-prove": {"time_limit": job.limit, "prove": True},
        "afm-default": {},
    }
    watch = _Stopwatch()
    result = afm.solve(problem, observer=watch, seed=job.seed, **ways[job.solver])
    seconds = perf_counter() - watch.began
    is_reached = job.instance.shortfall(result.objective, problem.maximize) <= job.instance.margin
    proved, rate = result.status in ("optimal", "infeasible"), result.evaluations / result.seconds
    return Attempt(seconds if is_reached else None, result.objective, proved, rate, result.bound)


def attempt(job: Job) -> Record | None:
    """Runs in a fresh process, so that no run warms up another and its peak memory is its own.
    None if the solver cannot take the problem."""
    instance, solver, seed, limit, proves, _ = job
    began = perf_counter()
    problem = afm.load(instance.path)
    found: Attempt | None
    if solver.startswith("afm"):
        found = _afm(problem, job)
    elif solver.startswith("CP-SAT"):
        ways = instance, limit, seed, int(solver[-1])
        found = cp_sat_schedule(*ways) or cp_sat(problem, *ways)
    elif solver == "PyVRP":
        found = pyvrp(instance, limit, seed)
    elif solver == "SCIP":
        found = scip(problem, instance, limit, seed, proves)
    else:
        is_taken = all(grid.is_bounded or grid.is_real for grid in problem.grids)
        found = (
            (scipy_de if solver == "SciPy" else pymoo_ga)(problem, instance, limit, seed)
            if is_taken
            else None
        )
    if found is None:
        return None
    shortfall = instance.shortfall(found.objective, problem.maximize)
    excludes_best = (
        found.bound is not None
        and instance.shortfall(found.bound, problem.maximize) > instance.margin
    )
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )
    return Record(
        problem=instance.name,
        solver=solver,
        seed=seed,
        reached=found.seconds,
        gap=instance.gap(found.objective, problem.maximize),
        proved=found.proved,
        has_bound=found.bound is not None,
        false_claim=excludes_best or (found.proved and shortfall > instance.margin),
        evaluations_a_second=found.evaluations_a_second,
        total_seconds=perf_counter() - began,
        megabytes=peak,
    )


def _mean_gap(records: list[Record]) -> str:
    """No solution, or one more than 100% off, counts as 100%."""
    return f"{fmean(min(each.gap, 1) for each in records):.1%}" if records else ""


def report_families(records: list[Record]) -> None:
    ran = [solver for solver in SOLVERS if any(record.solver == solver for record in records)]
    print(f"\n| Family | {' | '.join(ran)} |\n|---|{'--:|' * len(ran)}")
    for family in dict.fromkeys(record.problem.partition("-")[0] for record in records):
        own = [each for each in records if each.problem.partition("-")[0] == family]
        gaps = (_mean_gap([each for each in own if each.solver == solver]) for solver in ran)
        print(f"| {family} | {' | '.join(gaps)} |")


def report(records: list[Record], limit: float) -> None:
    def row(solver: str) -> str:
        own = [record for record in records if record.solver == solver]
        seeds = [
            [each for each in own if each.seed == seed] for seed in {each.seed for each in own}
        ]

        def count(holds: Callable[[Record], object]) -> str:
            return f"{median(sum(map(bool, map(holds, each))) for each in seeds):g}"

        times = ([limit if r.reached is None else r.reached for r in each] for each in seeds)
        mean = median(geometric_mean([t + SHIFT for t in each]) - SHIFT for each in times)
        tests: list[Callable[[Record], object]] = [
            bool,
            lambda r: r.gap < math.inf,
            lambda r: r.reached is not None,
            lambda r: r.gap <= 0.01,
            lambda r: r.proved,
        ]
        counts = [*map(count, tests), _mean_gap(own)]
        return f"| {solver} | {' | '.join(counts)} | {mean:.3f} |"

    ran = [solver for solver in SOLVERS if any(record.solver == solver for record in records)]
    print(f"{limit:g} s, medians over seeds\n")
    print(
        "| Solver | Taken | Solved | Reached | Within 1% | Proved | Mean gap | Seconds |\n"
        "|---|--:|--:|--:|--:|--:|--:|--:|"
    )
    print("\n".join(map(row, ran)), end="\n\n")
    ours = [record for record in records if record.solver.startswith("afm")]
    if rates := [each.evaluations_a_second / 1e6 for each in ours if (each.reached or limit) > 0.1]:
        print(
            f"Million moves a second, in runs over 0.1 s: "
            f"median {median(rates):.1f}, least {min(rates):.2f}"
        )
    if times := [each.total_seconds for each in ours if each.solver == "afm-default"]:
        print(
            f"With no options, loading included: "
            f"median {median(times):.2f} s, longest {max(times):.1f} s"
        )
    print(f"afm's peak memory: {max((each.megabytes for each in ours), default=0):.0f} MB")
    print(f"False claims: {sorted({each.problem for each in ours if each.false_claim}) or 'none'}")
    if proving := [each for each in ours if each.solver == "afm-prove"]:
        print(f"With no bound: {sorted({r.problem for r in proving if not r.has_bound}) or 'none'}")
    if "afm" in ran:
        _report_losses(records, [solver for solver in ran if not solver.startswith("afm-")])


def _median_seconds(records: list[Record], solver: str) -> dict[str, float]:
    times: dict[str, list[float]] = {}
    for record in records:
        if record.solver == solver:
            times.setdefault(record.problem, []).append(record.reached or math.inf)
    return {problem: median(seconds) for problem, seconds in times.items()}


def _report_losses(records: list[Record], racers: list[str]) -> None:
    times = {solver: _median_seconds(records, solver) for solver in racers}
    print("\n| A peer is sooner on | afm, s | Peer | s |\n|---|--:|---|--:|")
    for problem, ours in times["afm"].items():
        theirs, peer = min((times[solver].get(problem, math.inf), solver) for solver in racers)
        if theirs < ours:
            print(f"| {problem} | {ours:.3f} | {peer} | {theirs:.3f} |")
    print(f"\nafm misses: {[name for name, s in times['afm'].items() if s == math.inf] or 'none'}")


@click.command(help=__doc__)
@click.argument("folders", nargs=-1, type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--solver", "solvers", type=click.Choice(SOLVERS), multiple=True, default=SOLVERS)
@click.option("--only", default="", help="A regular expression that a problem's name must hold.")
@click.option("--seeds", type=click.IntRange(1), default=1, show_default=True)
@click.option("--limit", default=10.0, show_default=True, help="Seconds for each run.")
@click.option("-j", "--jobs", type=click.IntRange(1), default=1, help="Runs at a time.")
@click.option("--threads", type=click.IntRange(1), default=1, help="For afm-limit.")
@click.option("--families", is_flag=True, help="Also show the mean gap of each family.")
@click.option("--csv", "log", type=click.Path(path_type=Path), help="Write every run here.")
def main(
    folders: Sequence[Path],
    solvers: Sequence[str],
    only: str,
    seeds: int,
    limit: float,
    jobs: int,
    threads: int,
    families: bool,
    log: Path | None,
) -> None:
    try:
        for solver in _MODULES.keys() & solvers:
            require(_MODULES[solver], extra="bench", needed_for=solver)
    except AfmError as error:
        raise click.ClickException(str(error)) from None
    work = [
        Job(instance, solver, seed, limit, "afm-prove" in solvers, threads)
        for seed in range(seeds)
        for instance in instances(folders)
        for solver in solvers
        if re.search(only, instance.name)
    ]
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["benchmarks", "afm_cli.api"])
    with (
        ProcessPoolExecutor(jobs, context, max_tasks_per_child=1) as pool,
        click.progressbar(pool.map(attempt, work), len(work), file=sys.stderr) as progress,
    ):
        records = list(filter(None, progress))
    if log:
        with log.open("w", newline="") as file:
            csv.writer(file).writerows([Record._fields, *records])
    report(records, limit)
    if families:
        report_families(records)
    sys.exit(any(each.false_claim and each.solver.startswith("afm") for each in records))


if __name__ == "__main__":
    main()
