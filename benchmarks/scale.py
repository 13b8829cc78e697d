"""Time and memory up to the first search step, beside an earlier checkout, and how soon runs stop.

Every figure comes from a process of its own. Linux only.
"""

import json
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import click

_FIRST_STEP = """
import os, re, sys, time, afm_cli.api as afm
peak = lambda: int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1000
class First(afm.Observer):
    def step(self, *_):
        print(time.process_time() - began, peak() - before, flush=True)
        os._exit(0)
    progress = step
began, before = time.process_time(), peak()
afm.solve(afm.load(sys.argv[1]), observer=First())
"""
_HEAD = "variables: {x: {size: 1000, min: 0, max: 3}}\n"


def _terms(count: int) -> list[tuple[float, int, int]]:
    rng = random.Random(0)
    return [
        (rng.randint(-99, 99) / 10, rng.randrange(1000), rng.randrange(1000)) for _ in range(count)
    ]


def quadratic(terms: int) -> str:
    return _HEAD + "minimize: 0 + " + " + ".join(f"{w}*x[{a}]*x[{b}]" for w, a, b in _terms(terms))


def three_lists(terms: int) -> str:
    lists = "".join(f"  {name}: {list(own)}\n" for name, own in zip("wab", zip(*_terms(terms))))
    objective = f"sum(w[k] * x[a[k]] * x[b[k]] for k in range({terms}))"
    return f"parameters:\n{lists}{_HEAD}minimize: {objective}"


def constrained(rows: int) -> str:
    rng = random.Random(0)
    sums = (
        " + ".join(f"{rng.randint(1, 9)}*x[{j}]" for j in rng.sample(range(1000), 4))
        for _ in range(rows)
    )
    return f"{_HEAD}maximize: sum(t^2 for t in x)\nconstraints:\n" + "".join(
        f"  - {total} <= 40\n" for total in sums
    )


SIZES: list[tuple[Callable[[int], str], int]] = [
    *((family, size) for family in (quadratic, three_lists) for size in (100_000, 1_000_000)),
    (constrained, 10_000),
]


def first_step(path: Path, checkout: Path | None = None) -> tuple[float, float]:
    """Seconds and megabytes, after the imports. NaN if that checkout refuses the file."""
    command = [sys.executable, "-c", _FIRST_STEP, str(path.resolve())]
    done = subprocess.run(command, cwd=checkout, capture_output=True, check=not checkout)
    seconds, megabytes = map(float, done.stdout.split() or [b"nan", b"nan"])
    return seconds, megabytes


def _stops(path: Path) -> str:
    """The seconds that a run with a limit of 2 takes, and from Ctrl-C to the end."""
    solve = [sys.executable, "-m", "afm_cli", "solve", str(path), "--time-limit"]
    seconds = json.loads(
        subprocess.run([*solve, "2", "--format", "json"], capture_output=True).stdout
    )["seconds"]
    with subprocess.Popen([*solve, "60"], stdout=subprocess.PIPE) as process:
        assert process.stdout
        process.stdout.readline()  # the search has begun
        time.sleep(1)
        process.send_signal(signal.SIGINT)
        began = time.perf_counter()
        process.stdout.read()
    return f"{seconds:.2f} | {time.perf_counter() - began:.2f}"


@click.command(help=__doc__)
@click.argument("files", nargs=-1, type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option(
    "--baseline", type=click.Path(exists=True, path_type=Path), help="An earlier checkout."
)
def main(files: Sequence[Path], baseline: Path | None) -> None:
    print("| Problem | s | MB | Baseline, s | Baseline, MB | At a 2 s limit | Ctrl-C, s |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        made = [Path(folder, f"{family.__name__} {size:,}.yaml") for family, size in SIZES]
        for path, (family, size) in zip(made, SIZES):
            path.write_text(family(size))
        for path in [*made, *files]:
            pairs = (
                first_step(path),
                first_step(path, baseline) if baseline else (float("nan"),) * 2,
            )
            figures = " | ".join("{:.2f} | {:.0f}".format(*pair) for pair in pairs).replace(
                "nan", ""
            )
            print(f"| {path.stem} | {figures} | {_stops(path)} |", flush=True)


if __name__ == "__main__":
    main()
