"""The extended method with each ingredient taken out in turn."""

import re
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path
from time import process_time
from typing import Any
from unittest.mock import patch

import click
import numpy as np

import afm_cli as afm
from afm_cli.search import effort, run
from afm_cli.search.local import annealing, moves
from afm_cli.search.portfolio import method
from benchmarks.compare import SHIFT
from benchmarks.instances import Instance, instances


def _without_escape(name: str) -> AbstractContextManager[Any]:
    escapes = method.escapes_for
    return patch.object(
        method, "escapes_for", lambda *a: [e for e in escapes(*a) if e.name != name]
    )


def _without_moves(*kinds: int) -> AbstractContextManager[Any]:
    useful, kept = annealing.Annealing._useful_kinds, ~np.isin(range(moves.KINDS), kinds)
    return patch.object(annealing.Annealing, "_useful_kinds", lambda self: useful(self) * kept)


REMOVALS: dict[str, Callable[[], AbstractContextManager[Any]]] = {
    "nothing": nullcontext,
    **{name: partial(_without_escape, name) for name in ("part", "ray", "block move")},
    "tabu steps": lambda: patch.object(annealing, "_TABU_SHARES", (0, 0, 0)),
    "repairs": partial(_without_moves, moves.REPAIR, moves.FOCUS),
    "clusters": partial(_without_moves, moves.CLUSTER),
    "jumps": partial(_without_moves, moves.JUMP),
    "more turns for what works": lambda: patch.multiple(effort, REWARD=1, PROMOTION=1),
}


def _seconds(instance: Instance, seed: int, limit: float) -> list[float]:
    """For each removal. They run back to back, in processor time, as a machine's speed drifts."""
    problem, seconds = afm.load(instance.path), []
    afm.solve(problem, time_limit=0.5)  # so that no removal pays for the late imports
    for removal in REMOVALS.values():
        with removal(), patch.object(run, "working_clock", process_time):
            result = afm.solve(
                problem, seed=seed, time_limit=limit, target=instance.target(problem.maximize)
            )
        seconds.append(result.seconds if result.stop_reason == "target" else limit)
    return seconds


@click.command(help=__doc__)
@click.argument("folders", nargs=-1, type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--only", default="", help="A regular expression that a problem's name must hold.")
@click.option("--seeds", type=click.IntRange(1), default=2, show_default=True)
@click.option("--limit", default=1.5, show_default=True, help="Seconds for each run.")
@click.option("-j", "--jobs", type=click.IntRange(1), default=1, help="Runs at a time.")
def main(folders: Sequence[Path], only: str, seeds: int, limit: float, jobs: int) -> None:
    work = [
        (each, seed, limit)
        for each in instances(folders)
        for seed in range(seeds)
        if re.search(only, each.name)
    ]
    with ProcessPoolExecutor(jobs) as pool:
        times = np.array(list(pool.map(_seconds, *zip(*work)))).reshape(-1, seeds, len(REMOVALS))
    reached = (times < limit).sum(axis=0).mean(axis=0)
    slowdowns = np.log((times + SHIFT) / (times[:, :, :1] + SHIFT)).mean(axis=1)
    print("| Taken out | Reached | Time | Time where it is missed most |\n|---|--:|--:|---|")
    for name, count, logs in zip(REMOVALS, reached, slowdowns.T):
        worst = f"{np.exp(logs.max()):.1f}x on {work[logs.argmax() * seeds][0].name}"
        print(f"| {name} | {count:.1f} | {np.exp(logs.mean()):.2f}x | {worst * bool(logs.any())} |")


if __name__ == "__main__":
    main()
