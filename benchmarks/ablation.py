"""The default method with each subsolver, move and device taken out in turn."""

import re
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import click
import numpy as np

import afm_cli as afm
from afm_cli.checking.checker import Checker
from afm_cli.presolve.catalogue import PASSES, presolve
from afm_cli.search import solver
from afm_cli.search.chance.bandit import BanditParameters
from afm_cli.search.core.report import Report
from afm_cli.search.core.run import Run
from afm_cli.search.core.space import Space
from afm_cli.search.local.moves.catalogue import MOVES
from afm_cli.search.local.parameters import LocalSearchParameters, MoveParameters, TabuParameters
from afm_cli.search.local.terrain import Terrain
from afm_cli.search.portfolio import frame
from afm_cli.search.portfolio.catalogue import SUBSOLVERS, members_for
from afm_cli.search.portfolio.parameters import Parameters, SchedulerParameters
from afm_cli.search.reformulation.reformulation import Reformulation
from afm_cli.search.reformulation.steps import STEPS
from benchmarks.compare import SHIFT
from benchmarks.instances import Instance, instances

WHOLE = Parameters()


def _without_move(name: str) -> Parameters:
    moves = MoveParameters(without=frozenset([name]))
    return WHOLE._replace(subsolvers=(LocalSearchParameters(moves=moves),))


REMOVALS = {
    "nothing": WHOLE,
    **{
        name: WHOLE._replace(without=frozenset([name]))
        for name in (frame.NAME, *SUBSOLVERS, *PASSES, *STEPS)
    },
    **{f"the move {name}": _without_move(name) for name in MOVES if name != "step"},
    "tabu search": WHOLE._replace(
        subsolvers=(LocalSearchParameters(tabu=TabuParameters(0, 0, 0)),)
    ),
    "more turns for what gains": WHOLE._replace(
        scheduler=SchedulerParameters(BanditParameters(reward=1, promotion=1))
    ),
}


def _seconds(instance: Instance, seed: int, limit: float, names: Sequence[str]) -> list[float]:
    """For each removal. They run back to back, as a machine's speed drifts."""
    problem = afm.load(instance.path)
    options = afm.Options(seed=seed, time_limit=limit, target=instance.target(problem.maximize))
    whole = solver.solve(problem, options, afm.Observer(), WHOLE)
    unused = _unused(problem)
    results = [
        whole if name in unused else solver.solve(problem, options, afm.Observer(), REMOVALS[name])
        for name in names
    ]
    return [each.seconds if each.stop_reason == "target" else limit for each in results]


@np.errstate(all="ignore")
def _unused(problem: afm.Problem) -> set[str]:
    """The removals that take nothing from this problem."""
    report = Report(problem, afm.Observer())
    run = Run(Checker(problem), presolve(problem), afm.Options(), -np.inf, report)
    space = Space(run)
    walked = Reformulation(space)
    terrain = Terrain(walked.model, walked.links)
    idle = (STEPS.keys() - walked.steps_taken) | (PASSES.keys() - run.presolved.passes)
    moves = {f"the move {name}" for name, entry in MOVES.items() if not entry.suits(terrain)}
    return {"nothing", *moves, *idle, *SUBSOLVERS} - {
        each.name for each in members_for(space, WHOLE)
    }


@click.command(help=__doc__)
@click.argument("folders", nargs=-1, type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--only", default="", help="A regular expression that a problem's name must hold.")
@click.option("--rows", default="", help="A regular expression for what to take out.")
@click.option("--seeds", type=click.IntRange(1), default=1, show_default=True)
@click.option("--limit", default=1.0, show_default=True, help="Seconds for each run.")
@click.option("-j", "--jobs", type=click.IntRange(1), default=1, help="Runs at a time.")
def main(
    folders: Sequence[Path], only: str, rows: str, seeds: int, limit: float, jobs: int
) -> None:
    names = [name for name in REMOVALS if name == "nothing" or re.search(rows, name)]
    chosen = [each for each in instances(folders) if re.search(only, each.name)]
    work = [(each, seed, limit, names) for each in chosen for seed in range(seeds)]
    with ProcessPoolExecutor(jobs) as pool:
        times = np.array(list(pool.map(_seconds, *zip(*work)))).reshape(-1, seeds, len(names))
    reached = (times < limit).sum(axis=0).mean(axis=0)
    slowdowns = np.log((times + SHIFT) / (times[:, :, :1] + SHIFT)).mean(axis=1)
    print("| Taken out | Problems | Reached | Time | Time where it is missed most |")
    print(f"|---|--:|--:|--:|---|\n| nothing | {len(chosen)} | {reached[0]:.1f} | | |")
    for name, count, logs in zip(names, reached, slowdowns.T):
        if len(own := logs[logs != 0]):  # those from which it takes something
            worst = f"{np.exp(logs.max()):.1f}x on {chosen[logs.argmax()].name}"
            print(f"| {name} | {len(own)} | {count:.1f} | {np.exp(own.mean()):.2f}x | {worst} |")


if __name__ == "__main__":
    main()
