"""The paper's method against the plain Python oracle, and start-up against bare imports."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from statistics import median
from time import perf_counter, process_time

import click

import afm_cli as afm
from afm_cli.formats import bundled
from afm_cli.runs import tables

AFM = [str(Path(sys.executable).with_name("afm"))]


def engine_against_oracle() -> None:
    """Row by row in turn, in processor time, so that a busy machine slows both alike."""
    oracle = import_module("tests.oracle")
    plain = vectorised = 0.0
    for entry in tables.entries(methods=["paper"]):
        function, bounds, steps = oracle.PAPER_PROBLEMS[entry.problem]
        problem = afm.load(bundled.example(entry.problem), start=entry.start)
        began = process_time()
        _, count = oracle.algorithm_5_1(function, bounds, [round(x * steps) for x in entry.start])
        between = process_time()
        result = afm.solve(problem, method="paper")
        plain, vectorised = plain + between - began, vectorised + process_time() - between
        if result.evaluations != count:
            raise click.ClickException(f"{entry}: {result.evaluations} against {count}")
    print(f"33 rows: oracle {plain:.1f} s, engine {vectorised:.2f} s, {plain / vectorised:.1f}x")


def _seconds(command: Sequence[str], environment: dict[str, str]) -> float:
    began = perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, env=environment)
    return perf_counter() - began


def start_up(repeats: int) -> None:
    imports = [sys.executable, "-c", "import numexpr, click, yaml, rich.table"]
    with tempfile.TemporaryDirectory() as cache:
        # Both sides get cached bytecode, as after an install, and the shell's thread settings.
        kept = {k: v for k, v in os.environ.items() if not k.endswith(("_THREADS", "BYTECODE"))}
        environment = kept | {"PYTHONPYCACHEPREFIX": cache}
        for method in ("extended", "paper"):
            solve = [*AFM, "solve", str(bundled.example("p1")), "--method", method]
            pairs = [[_seconds(c, environment) for c in (solve, imports)] for _ in range(repeats)]
            ours, bare = (median(times) for times in zip(*pairs))
            print(f"Problem 1, {method}: {ours:.3f} s, imports {bare:.3f} s, {ours / bare:.2f}x")


@click.command(help=__doc__)
@click.option("--only", type=click.Choice(["engine", "start-up"]))
def main(only: str | None) -> None:
    if only != "engine":
        start_up(repeats=21)
    if only != "start-up":
        engine_against_oracle()


if __name__ == "__main__":
    main()
