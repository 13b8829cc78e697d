"""The time and memory to load long recurrences and large constraints, beside small ones."""

import subprocess
import sys

import click

RECURRENCE = """
variables: {{x: {{size: 1000, min: 0, max: 9}}}}
definitions:
  stock[0]: 12
  stock[t + 1]: stock[t] + x[t % 1000] - 4 for t in range({n})
minimize: abs(stock[-1])
"""
CUMULATIVE = """
parameters: {{days: '1 + i % 7 for i in range({n})', needs: '1 + i % 3 for i in range({n})'}}
variables: {{start: {{size: {n}, min: 0, max: 9000}}}}
minimize: max(start)
constraints: cumulative(start, days, needs, 8)
"""
_MEASURE = """
import resource, sys, time, afm_cli.api as afm
def used():
    return time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
text, before = sys.stdin.read(), used()
afm.loads(text)
print(*(after - first for after, first in zip(used(), before)))
"""


def _load(text: str) -> list[float]:
    """Seconds and megabytes."""
    output = subprocess.check_output([sys.executable, "-c", _MEASURE], input=text, text=True)
    return list(map(float, output.split()))


@click.command(help=__doc__)
@click.option("--repeats", type=click.IntRange(1), default=5, show_default=True)
def main(repeats: int) -> None:
    print("| Model | Small, s | Large, s | Small, MB | Large, MB |\n|---|--:|--:|--:|--:|")
    for name, text, sizes in (
        ("A recurrence of 10,000 or 100,000 steps", RECURRENCE, (10_000, 100_000)),
        ("`cumulative` over 3 or 1,000 tasks", CUMULATIVE, (3, 1000)),
    ):
        runs = [[_load(text.format(n=n)) for n in sizes] for _ in range(repeats)]
        (small, small_mb), (large, large_mb) = sorted(
            runs, key=lambda each: each[1][0] / each[0][0]
        )[repeats // 2]
        print(f"| {name} | {small:.3f} | {large:.3f} | {small_mb:.1f} | {large_mb:.1f} |")


if __name__ == "__main__":
    main()
