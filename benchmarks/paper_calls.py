"""The paper's 33 rows with their objectives as Python functions: calls to reach the optimum."""

from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from statistics import median

import click
import yaml

import afm_cli as afm
from afm_cli.formats import bundled
from afm_cli.graph.exact import values_of
from afm_cli.model.problem import flattened
from afm_cli.runs import tables


def as_function(entry: tables.Entry) -> afm.Problem:
    """The constraints stay formulas."""
    path = bundled.example(entry.problem)
    objective, file = afm.load(path).objective, yaml.safe_load(path.read_text())
    assert objective is not None

    def function(*arguments: object) -> object:
        return values_of([objective], [Fraction(str(x)) for x in flattened(arguments)])[0]

    file |= {"minimize": f"f({', '.join(file['variables'])})", "definitions": {}}
    return afm.load(file, start=entry.start, functions={"f": function})


def _calls(entry: tables.Entry, seed: int) -> int | None:
    result = afm.solve(as_function(entry), target=entry.printed.minimum, seed=seed)
    return result.calls if result.stop_reason == "target" else None


@click.command(help=__doc__)
@click.option("--seed", default=0, show_default=True)
@click.option("-j", "--jobs", type=click.IntRange(1), default=1, help="Runs at a time.")
def main(seed: int, jobs: int) -> None:
    entries = list(tables.entries(methods=["extended"]))
    with ProcessPoolExecutor(jobs) as pool:
        runs = list(zip(entries, pool.map(_calls, entries, [seed] * len(entries))))
    print("| Problem | Starts | Reached | In fewer calls | Median calls | Most | Least printed |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for problem in dict.fromkeys(entry.problem for entry in entries):
        own = [(entry.printed.evaluations, n) for entry, n in runs if entry.problem == problem]
        calls = [n for _, n in own if n is not None]
        fewer = sum(n is not None and n < printed for printed, n in own)
        counts = len(own), len(calls), fewer, round(median(calls or [0])), max(calls, default=0)
        least_printed = min(printed for printed, _ in own)
        print(f"| {problem} | {' | '.join(f'{n:,}' for n in (*counts, least_printed))} |")


if __name__ == "__main__":
    main()
