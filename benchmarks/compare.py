"""afm beside SCIP, SciPy and pymoo: who reaches the best-known values, and how soon."""

import csv
import math
import multiprocessing
import resource
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import geometric_mean, median
from time import perf_counter
from typing import NamedTuple

import click

import afm_cli as afm
from afm_cli.errors import AfmError
from afm_cli.extras import require
from benchmarks import peers
from benchmarks.instances import Instance, instances

SHIFT = 0.01
PEERS = {"SCIP": peers.scip, "SciPy": peers.scipy_de, "pymoo": peers.pymoo_ga}
_MODULES = {"SCIP": "pyscipopt", "SciPy": "scipy", "pymoo": "pymoo"}
# afm three ways: stopping at the best-known value, with --prove, and with no options.
SOLVERS = ("afm", *PEERS, "afm-prove", "afm-default")


class Job(NamedTuple):
    instance: Instance
    solver: str
    seed: int
    limit: float
    proves: bool


class Record(NamedTuple):
    problem: str
    solver: str
    seed: int
    reached: float | None  # seconds
    proved: bool
    false_claim: bool = False
    total_seconds: float = 0  # with reading and compiling
    megabytes: float = 0


def attempt(job: Job) -> Record:
    """Runs in a fresh process, so that no run warms up another and its peak memory is its own."""
    instance, solver, seed, limit, proves = job
    began = perf_counter()
    problem = afm.load(instance.path)
    if solver in PEERS:
        return Record(
            instance.name, solver, seed, *PEERS[solver](problem, instance.best, limit, seed, proves)
        )
    options = {
        "afm": afm.Options(seed=seed, time_limit=limit, target=instance.best),
        "afm-prove": afm.Options(seed=seed, time_limit=limit, prove=True),
        "afm-default": afm.Options(seed=seed),
    }
    result = afm.solve(problem, options[solver])
    reached = instance.is_reached_by(result.objective, problem.maximize)
    proved = result.status in ("optimal", "infeasible")
    seconds = result.seconds if reached else None
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )
    return Record(
        instance.name,
        solver,
        seed,
        seconds,
        proved,
        proved and not reached,
        perf_counter() - began,
        peak,
    )


def shifted_mean(records: Sequence[Record], limit: float) -> float:
    seconds = (limit if each.reached is None else each.reached for each in records)
    return geometric_mean([each + SHIFT for each in seconds]) - SHIFT


def report(records: list[Record], limit: float) -> None:
    def over_seeds(solver: str, figure: Callable[[list[Record]], float]) -> float:
        own = [record for record in records if record.solver == solver]
        seeds = {record.seed for record in own}
        return median(figure([record for record in own if record.seed == seed]) for seed in seeds)

    def reached(solver: str) -> float:
        return over_seeds(solver, lambda own: sum(each.reached is not None for each in own))

    def proved(solver: str) -> float:
        return over_seeds(solver, lambda own: sum(each.proved for each in own))

    ran = [solver for solver in SOLVERS if any(record.solver == solver for record in records)]
    racers = [solver for solver in ran if not solver.startswith("afm-")]
    means = {solver: over_seeds(solver, lambda own: shifted_mean(own, limit)) for solver in racers}
    print(
        f"{len({record.problem for record in records})} problems, {limit:g} s, medians over seeds\n"
    )
    print("| Solver | Reached | Geometric mean, s | Against afm |\n|---|--:|--:|--:|")
    for solver, mean in means.items():
        ratio = f"{mean / means['afm']:.1f}x" if "afm" in means else ""
        print(f"| {solver} | {reached(solver):g} | {mean:.3f} | {ratio} |")
    if "afm-prove" in ran:
        counts = (f"{s} {proved(s):g}" for s in ("afm-prove", "SCIP") if s in ran)
        print(f"\nProved: {', '.join(counts)}")
    if "afm-default" in ran:
        typical = over_seeds("afm-default", lambda own: median(each.total_seconds for each in own))
        longest = max(each.total_seconds for each in records if each.solver == "afm-default")
        print(
            f"\nWith no options afm reaches {reached('afm-default'):g} and proves "
            f"{proved('afm-default'):g}; median {typical:.2f} s, longest {longest:.1f} s"
        )
    print(f"\nafm's peak memory: {max(record.megabytes for record in records):.0f} MB")
    print(
        f"False claims: {sorted({each.problem for each in records if each.false_claim}) or 'none'}"
    )
    if "afm" in racers:
        _report_losses(records, racers)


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
        theirs, peer = min((times[solver][problem], solver) for solver in racers)
        if theirs < ours:
            print(f"| {problem} | {ours:.3f} | {peer} | {theirs:.3f} |")
    print(f"\nafm misses: {[name for name, s in times['afm'].items() if s == math.inf] or 'none'}")


def draw(records: list[Record], limit: float, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.add_subplot(xscale="log", xlabel="seconds", ylabel="problems reached")
    for solver in ("afm", *PEERS):
        if times := _median_seconds(records, solver):
            reached = sorted(seconds for seconds in times.values() if seconds < math.inf)
            counts = [*range(len(reached) + 1), len(reached)]
            axes.step([1e-4, *reached, limit], counts, where="post", label=solver)
    axes.set(xlim=(1e-3, limit), ylim=(0, len({record.problem for record in records}) + 1))
    axes.grid(alpha=0.25)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=120)


@click.command(help=__doc__)
@click.argument("folders", nargs=-1, type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--solver", "solvers", type=click.Choice(SOLVERS), multiple=True, default=SOLVERS)
@click.option("--seeds", type=click.IntRange(1), default=3, show_default=True)
@click.option("--limit", default=10.0, show_default=True, help="Seconds for each run.")
@click.option("-j", "--jobs", type=click.IntRange(1), default=1, help="Runs at a time.")
@click.option("--csv", "log", type=click.Path(path_type=Path), help="Write every run here.")
@click.option("--plot", type=click.Path(path_type=Path), help="Draw problems reached against time.")
def main(
    folders: Sequence[Path],
    solvers: Sequence[str],
    seeds: int,
    limit: float,
    jobs: int,
    log: Path | None,
    plot: Path | None,
) -> None:
    try:
        for solver in PEERS.keys() & solvers:
            require(_MODULES[solver], extra="bench", needed_for=solver)
    except AfmError as error:
        raise click.ClickException(str(error)) from None
    work = [
        Job(instance, solver, seed, limit, proves="afm-prove" in solvers)
        for seed in range(seeds)
        for instance in instances(folders)
        for solver in solvers
    ]
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["benchmarks", "afm_cli.api"])
    with (
        ProcessPoolExecutor(jobs, context, max_tasks_per_child=1) as pool,
        click.progressbar(pool.map(attempt, work), len(work), file=sys.stderr) as progress,
    ):
        records = list(progress)
    if log:
        with log.open("w", newline="") as file:
            csv.writer(file).writerows([Record._fields, *records])
    report(records, limit)
    if plot:
        draw(records, limit, plot)
    sys.exit(any(record.false_claim for record in records))


if __name__ == "__main__":
    main()
