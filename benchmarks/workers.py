"""A batch of equal runs with -j 2 against -j 1, and moves a second with --threads 2 against 1."""

import subprocess
import sys
from statistics import median
from time import perf_counter

import click

import afm_cli as afm

_PROBLEM = """
variables: {x: {size: 60, min: 0, max: 1}}
minimize: sum(sum((2*x[i] - 1)*(2*x[i+k] - 1) for i in range(60 - k))^2 for k in range(1, 6))
"""


def _seconds(jobs: int, runs: int) -> float:
    command = [sys.executable, "-m", "afm_cli", "solve", "-", "--max-evaluations", "2e6"]
    began = perf_counter()
    options = ["--runs", str(runs), "-j", str(jobs)]
    subprocess.run([*command, *options], input=_PROBLEM, text=True, capture_output=True, check=True)
    return perf_counter() - began


@click.command(help=__doc__)
@click.option("--runs", default=12, show_default=True)
def main(runs: int) -> None:
    problem = afm.loads(_PROBLEM)
    counts = [
        [afm.solve(problem, threads=n, time_limit=2).evaluations for n in (1, 2)] for _ in range(3)
    ]
    print(f"--threads 2: {median(two / one for one, two in counts):.2f}x the moves")
    pairs = [(_seconds(1, runs), _seconds(2, runs)) for _ in range(3)]
    for one, two in pairs:
        print(f"-j 1: {one:.1f} s, -j 2: {two:.1f} s, {one / two:.2f}x")
    print(f"median: {median(one / two for one, two in pairs):.2f}x")


if __name__ == "__main__":
    main()
