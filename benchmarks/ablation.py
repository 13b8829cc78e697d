"""The default method with each subsolver, pass, rewriting and move taken out in turn.

A first run of every problem shows which parts it uses. Each part is then judged with other seeds,
on a sample of the problems that use it.
"""

import random
import re
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import islice, product
from pathlib import Path
from typing import NamedTuple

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
from afm_cli.search.portfolio.catalogue import SUBSOLVERS
from afm_cli.search.portfolio.parameters import Parameters, SchedulerParameters
from afm_cli.search.reformulation.reformulation import Reformulation
from afm_cli.search.reformulation.steps import STEPS
from benchmarks.compare import SHIFT
from benchmarks.instances import Instance, instances

WHOLE = Parameters()
_NOTHING, _TABU, _REWARDS = "nothing", "tabu search", "more turns for what gains"


def _without_move(name: str) -> Parameters:
    moves = MoveParameters(without=frozenset([name]))
    return WHOLE._replace(subsolvers=(LocalSearchParameters(moves=moves),))


REMOVALS = {
    _NOTHING: WHOLE,
    **{
        name: WHOLE._replace(without=frozenset([name]))
        for name in (frame.NAME, *SUBSOLVERS, *PASSES, *STEPS)
    },
    **{f"the move {name}": _without_move(name) for name in MOVES if name != "step"},
    _TABU: WHOLE._replace(subsolvers=(LocalSearchParameters(tabu=TabuParameters(0, 0, 0)),)),
    _REWARDS: WHOLE._replace(
        scheduler=SchedulerParameters(BanditParameters(reward=1, promotion=1))
    ),
}
_AT_ONCE = 0.02  # seconds; a problem that is reached so soon tells the parts apart only by noise


class Outcome(NamedTuple):
    seconds: float  # to reach the best-known value, or else the limit
    is_reached: bool
    gap: float  # at most 1


def _solved(
    instance: Instance, problem: afm.Problem, seed: int, limit: float, parameters: Parameters
) -> afm.Result:
    target = instance.target(problem.maximize)
    options = afm.Options(seed=seed, time_limit=limit, target=target, stats=True)
    return solver.solve(problem, options, afm.Observer(), parameters)


@np.errstate(all="ignore")
def _parts_used(instance: Instance, limit: float) -> set[str]:
    """The subsolvers that gain in a run, and the other parts that apply to the problem."""
    problem = afm.load(instance.path)
    result = _solved(instance, problem, 0, limit, WHOLE)
    if result.seconds < _AT_ONCE:
        return set()
    report = Report(problem, afm.Observer())
    run = Run(Checker(problem), presolve(problem), afm.Options(), -np.inf, report)
    walked = Reformulation(Space(run))
    terrain = Terrain(walked.model, walked.links)
    moves = {f"the move {name}" for name, entry in MOVES.items() if entry.suits(terrain)}
    gainers = {effort.name for effort in result.stats or () if effort.gains}
    of_the_walk = {*moves, *walked.steps_taken, _TABU} if "walk" in gainers else set()
    return {*gainers, *of_the_walk, *run.presolved.passes, _REWARDS}


def _outcomes(
    instance: Instance, names: Sequence[str], seeds: int, limit: float
) -> dict[str, list[Outcome]]:
    """For each removal and seed. A seed's runs follow each other, as a machine's speed drifts."""
    problem, found = afm.load(instance.path), defaultdict[str, list[Outcome]](list)
    for seed, name in product(range(1, seeds + 1), [_NOTHING, *names]):
        result = _solved(instance, problem, seed, limit, REMOVALS[name])
        gap = min(instance.gap(result.objective, problem.maximize), 1)
        is_reached = instance.shortfall(result.objective, problem.maximize) <= instance.margin
        found[name].append(Outcome(result.seconds if is_reached else limit, is_reached, gap))
    return found


def _row(name: str, results: dict[Instance, dict[str, list[Outcome]]]) -> str:
    """A loss in time is beyond the noise if the least over the seeds is above 1."""
    own = {instance: found for instance, found in results.items() if name in found}
    if not own:
        return f"| {name} | 0 | | | | |"
    # Each array is by whole or without, by problem and by seed.
    seconds, is_reached, gaps = np.moveaxis(
        np.array([[found[key] for found in own.values()] for key in (_NOTHING, name)]), -1, 0
    )
    slowdowns = (seconds[1] + SHIFT) / (seconds[0] + SHIFT)
    by_seed, surest = np.exp(np.log(slowdowns).mean(axis=0)), slowdowns.min(axis=1)
    cells = [
        "{:.1f} → {:.1f}".format(*is_reached.sum(axis=1).mean(axis=1)),
        "{:.1%} → {:.1%}".format(*gaps.mean(axis=(1, 2))),
        f"{by_seed.min():.2f} to {by_seed.max():.2f}",
        f"{surest.max():.1f} on {list(own)[surest.argmax()].name}",
    ]
    return f"| {name} | {len(own)} | {' | '.join(cells)} |"


@click.command(help=__doc__)
@click.argument("folders", nargs=-1, type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--only", default="", help="A regular expression that a problem's name must hold.")
@click.option("--rows", default="", help="A regular expression for what to take out.")
@click.option("--sample", type=click.IntRange(1), default=8, show_default=True, help="For a row.")
@click.option("--seeds", type=click.IntRange(1), default=3, show_default=True)
@click.option("--limit", default=4.0, show_default=True, help="Seconds for each run.")
@click.option("-j", "--jobs", type=click.IntRange(1), default=1, help="Runs at a time.")
def main(
    folders: Sequence[Path], only: str, rows: str, sample: int, seeds: int, limit: float, jobs: int
) -> None:
    names = [name for name in REMOVALS if name != _NOTHING and re.search(rows, name)]
    problems = [each for each in instances(folders) if re.search(only, each.name)]
    random.Random(0).shuffle(problems)  # in one order for all rows, which then share whole runs
    with ProcessPoolExecutor(jobs) as pool:
        used = list(pool.map(partial(_parts_used, limit=limit), problems))
        to_remove = defaultdict[Instance, list[str]](list)
        for name in names:
            users = (problem for problem, parts in zip(problems, used) if name in parts)
            for problem in islice(users, sample):
                to_remove[problem].append(name)
        measure = partial(_outcomes, seeds=seeds, limit=limit)
        results = dict(zip(to_remove, pool.map(measure, to_remove, to_remove.values())))
    print("| Taken out | Problems | Reached | Mean gap | Time | Time where all seeds lose most |")
    print("|---|--:|--:|--:|--:|---|")
    print("\n".join(_row(name, results) for name in names))


if __name__ == "__main__":
    main()
