"""The paper's method against the plain Python oracle, and start-up against bare imports."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from importlib import import_module
from statistics import median
from time import perf_counter, process_time

import click

import afm_cli as afm
from afm_cli.formats import bundled
from afm_cli.runs import tables

AFM = [sys.executable, "-m", "afm_cli"]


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


def _seconds(command: Sequence[str], environment: dict[str, str], folder: str | None) -> float:
    began = perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, env=environment, cwd=folder)
    return perf_counter() - began


def start_up(repeats: int, baseline: str | None) -> None:
    imports = [sys.executable, "-c", "import numexpr, click, yaml, rich.table"]
    with tempfile.TemporaryDirectory() as cache:
        # Both sides get cached bytecode, as after an install, and the shell's thread settings.
        kept = {k: v for k, v in os.environ.items() if not k.endswith(("_THREADS", "BYTECODE"))}
        environment = kept | {"PYTHONPYCACHEPREFIX": cache}
        for method in ("extended", "paper"):
            solve = [*AFM, "solve", str(bundled.example("p1")), "--method", method]
            other = (solve, environment, baseline) if baseline else (imports, environment, None)
            pairs = [[_seconds(solve, environment, None), _seconds(*other)] for _ in range(repeats)]
            ours, theirs = (median(times) for times in zip(*pairs))
            print(f"Problem 1, {method}: {ours:.3f} s against {theirs:.3f} s, {ours / theirs:.2f}x")


@click.command(help=__doc__)
@click.option("--only", type=click.Choice(["engine", "start-up"]))
@click.option(
    "--baseline", type=click.Path(exists=True), help="An earlier checkout to start up beside."
)
def main(only: str | None, baseline: str | None) -> None:
    if only != "engine":
        start_up(21, baseline)
    if only != "start-up":
        engine_against_oracle()


if __name__ == "__main__":
    main()
