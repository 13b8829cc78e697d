"""A batch of equal runs with -j 2 against -j 1, and moves a second with --threads 2 against 1."""

import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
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


def _moves(seed: int, threads: int) -> int:
    return afm.solve(afm.loads(_PROBLEM), seed=seed, threads=threads, time_limit=10).evaluations


@click.command(help=__doc__)
@click.option("--runs", default=12, show_default=True)
def main(runs: int) -> None:
    ratios = []
    with ProcessPoolExecutor(2) as pool:
        for seed in range(5):
            alone, apart = _moves(seed, 1), sum(pool.map(_moves, [seed] * 2, [1] * 2))
            ratios.append((_moves(seed, 2) / alone, apart / alone))
    threaded, most = map(median, zip(*ratios))
    print(f"--threads 2: {threaded:.2f}x the moves; two separate runs at once: {most:.2f}x")
    pairs = [(_seconds(1, runs), _seconds(2, runs)) for _ in range(3)]
    for one, two in pairs:
        print(f"-j 1: {one:.1f} s, -j 2: {two:.1f} s, {one / two:.2f}x")
    print(f"median: {median(one / two for one, two in pairs):.2f}x")


if __name__ == "__main__":
    main()
