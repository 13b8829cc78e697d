"""The extended method with each ingredient taken out in turn."""

from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from time import process_time
from typing import Any
from unittest.mock import patch

import click
import numpy as np

import afm_cli as afm
from afm_cli.evaluation import compiled
from afm_cli.evaluation.deltas import TooDense
from afm_cli.search import run
from afm_cli.search.extended import descent, method, tabu
from benchmarks.compare import SHIFT
from benchmarks.instances import Instance, instances


def _without_escape(name: str) -> AbstractContextManager[Any]:
    escapes = method._escapes
    return patch.object(method, "_escapes", lambda *a: [e for e in escapes(*a) if e.name != name])


REMOVALS: dict[str, Callable[[], AbstractContextManager[Any]]] = {
    "nothing": nullcontext,
    "tabu walks": lambda: _without_escape("tabu walk"),
    "rays": lambda: _without_escape("ray"),
    "population": lambda: _without_escape("population"),
    "block moves": lambda: _without_escape("block move"),
    "deltas": lambda: patch.object(compiled, "DeltaTables", side_effect=TooDense),
    "quadratics as matrices": lambda: patch.object(compiled, "_suits_matrices", return_value=False),
    "constraint weights": lambda: patch.multiple(tabu, _GROWTH=0, _FADING=0),
    "fresh teams of walkers": lambda: patch.object(tabu._Team, "has_stalled", False),
    "diagonal moves": lambda: patch.object(
        descent.Descent, "_diagonal_neighbours", lambda _, point: point[:, None]
    ),
    "following the trail": lambda: patch.object(descent, "_ONWARD", np.array([0])),
    "more turns for what works": lambda: patch.object(method, "_REWARD", 1),
}


def _seconds(instance: Instance, seed: int, limit: float) -> list[float]:
    """For each removal. They run back to back, in processor time, as a machine's speed drifts."""
    problem, seconds = afm.load(instance.path), []
    for removal in REMOVALS.values():
        with removal(), patch.object(run, "perf_counter", process_time):
            result = afm.solve(problem, seed=seed, time_limit=limit, target=instance.best)
        seconds.append(result.seconds if result.stop_reason == "target" else limit)
    return seconds


@click.command(help=__doc__)
@click.argument("folders", nargs=-1, type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--seeds", type=click.IntRange(1), default=2, show_default=True)
@click.option("--limit", default=1.5, show_default=True, help="Seconds for each run.")
@click.option("-j", "--jobs", type=click.IntRange(1), default=1, help="Runs at a time.")
def main(folders: Sequence[Path], seeds: int, limit: float, jobs: int) -> None:
    work = [(each, seed, limit) for each in instances(folders) for seed in range(seeds)]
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
