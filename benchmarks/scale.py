"""Problems at ten times the size, files past the limits, and the slowest load in given folders.

Every figure comes from a process of its own. Linux only.
"""

import json
import os
import random
import resource
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

import click

from afm_cli.search.options import METHODS
from benchmarks import past_limits

_LOAD = """
import re, sys, time, afm_cli.api as afm
from afm_cli.evaluation.compiled import Compiled
from afm_cli.memory import collector_paused
peak = lambda: int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1000
began, before = time.process_time(), peak()
with collector_paused():
    Compiled(afm.load(sys.argv[1]), for_proof=True, for_extended=True)
    print(time.process_time() - began, peak() - before)
"""


def rosenbrock(n: int) -> str:
    return (
        f"variables: {{x: {{size: {n}, min: -5, max: 5}}}}\nstart: {{x: -3}}\n"
        f"minimize: sum(100*(x[i+1] - x[i]^2)^2 + (1 - x[i])^2 for i in range({n - 1}))"
    )


def quadratic(terms: int) -> str:
    rng, n = random.Random(0), 1000
    products = (
        f"{rng.randint(-99, 99) / 10}*x[{rng.randrange(n)}]*x[{rng.randrange(n)}]"
        for _ in range(terms)
    )
    return f"variables: {{x: {{size: {n}, min: 0, max: 3}}}}\nminimize: 0 + {' + '.join(products)}"


def constrained(rows: int) -> str:
    rng, n = random.Random(0), 500
    sums = (
        " + ".join(f"{rng.randint(1, 9)}*x[{j}]" for j in rng.sample(range(n), 4))
        for _ in range(rows)
    )
    return (
        f"variables: {{x: {{size: {n}, min: 0, max: 9}}}}\nmaximize: sum(t^2 for t in x)\n"
        "constraints:\n" + "".join(f"  - {total} <= 90\n" for total in sums)
    )


FAMILIES: list[tuple[Callable[[int], str], int]] = [
    (rosenbrock, 100),
    (quadratic, 10_000),
    (constrained, 1000),
]


class Ended(NamedTuple):
    code: int
    output: str
    seconds: float  # since the interrupt, if there was one
    megabytes: float


def _afm(*arguments: object, interrupt: bool = False, cap: int = 4000) -> Ended:
    process = subprocess.Popen(
        [sys.executable, "-m", "afm_cli", *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (cap * 10**6,) * 2),
    )
    assert process.stdout
    if interrupt:
        process.stdout.readline()  # the search has begun
        time.sleep(1)
        os.kill(process.pid, signal.SIGINT)
    began = time.perf_counter()
    output = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return Ended(process.returncode, output, time.perf_counter() - began, usage.ru_maxrss / 1000)


def _load(path: Path) -> tuple[float, float]:
    seconds, megabytes = subprocess.check_output([sys.executable, "-c", _LOAD, path]).split()
    return float(seconds), float(megabytes)


def growth(path: Path) -> None:
    print("| Problem | Load, s | Load, MB | Seconds at a 2 s limit | Ctrl-C, s | Peak MB |")
    print("|---|--:|--:|--:|--:|--:|")
    for family, small in FAMILIES:
        for size in (small, 10 * small):
            path.write_text(family(size))
            methods = METHODS[:2] if family is constrained else METHODS
            runs = [("solve", path, "--method", method, "--time-limit") for method in methods]
            timed = [_afm(*run, 2, "--format", "json") for run in runs]
            stopped = [_afm(*run, 60, interrupt=True) for run in runs]
            seconds = max(json.loads(each.output)["seconds"] for each in timed)
            print(
                f"| {family.__name__} {size:,} | {' | '.join(f'{x:.2f}' for x in _load(path))} "
                f"| {seconds:.2f} | {max(each.seconds for each in stopped):.2f} "
                f"| {max(each.megabytes for each in timed + stopped):.0f} |",
                flush=True,
            )


def refusals(path: Path) -> None:
    """The median of five runs, each beside the check of a tiny file, as machines drift."""
    tiny = path.with_stem("tiny")
    tiny.write_text(rosenbrock(2))
    print("\n| Past a limit | Exit code | Seconds | Ratio to a tiny file | Peak MB |")
    print("|---|--:|--:|--:|--:|")
    for name, text in past_limits.files():
        path.write_text(text)
        pairs = [(_afm("check", path, cap=500), _afm("check", tiny)) for _ in range(5)]
        print(
            f"| {name} | {', '.join({str(past.code) for past, _ in pairs})} "
            f"| {median(past.seconds for past, _ in pairs):.2f} "
            f"| {median(past.seconds / base.seconds for past, base in pairs):.1f} "
            f"| {max(past.megabytes for past, _ in pairs):.0f} |"
        )


@click.command(help=__doc__)
@click.argument("folders", nargs=-1, type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(folders: Sequence[Path]) -> None:
    if files := [file for folder in folders for file in folder.glob("*.yaml")]:
        seconds, name = max((_load(file)[0], file.stem) for file in files)
        print(f"Slowest of {len(files)} to load and compile: {name}, {seconds:.2f} s\n")
    with tempfile.TemporaryDirectory() as folder:
        growth(Path(folder, "problem.yaml"))
        refusals(Path(folder, "problem.yaml"))


if __name__ == "__main__":
    main()
