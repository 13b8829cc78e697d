"""Moves a second beside an earlier checkout, which has to be built in place."""

import re
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from statistics import geometric_mean

import click

from benchmarks.instances import instances

ROOT = Path(__file__).parent.parent
# It uses only what every release has. The first solve pays for the imports.
_MEASURE = """
import sys, time, afm_cli as afm
problem, limit = afm.load(sys.argv[1]), float(sys.argv[2])
afm.solve(problem, time_limit=limit / 2)
class Watch(afm.Observer):
    def started(self, problem):
        self.began = time.process_time()
result = afm.solve(problem, time_limit=limit, observer=(watch := Watch()))
print(result.evaluations / (time.process_time() - watch.began), result.stop_reason)
"""


def _rate(checkout: Path, problem: Path, limit: float) -> float | None:
    """None if the run ends early, as it then spends most of its time on a proof."""
    command = [sys.executable, "-c", _MEASURE, str(problem.resolve()), str(limit)]
    rate, stop_reason = subprocess.check_output(command, cwd=checkout, text=True).split()
    return float(rate) if stop_reason == "time_limit" else None


@click.command(help=__doc__)
@click.argument("folders", nargs=-1, type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--baseline", required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--only", default="", help="A regular expression that a problem's name must hold.")
@click.option("--limit", default=1.0, show_default=True, help="Seconds for each run.")
def main(folders: Sequence[Path], baseline: Path, only: str, limit: float) -> None:
    ratios = []
    print("| Problem | Million a second | Baseline | Ratio |\n|---|--:|--:|--:|")
    for each in instances(folders):
        ours = _rate(ROOT, each.path, limit) if re.search(only, each.name) else None
        if ours and (theirs := _rate(baseline, each.path, limit)):
            ratios.append(ours / theirs)
            print(f"| {each.name} | {ours / 1e6:.2f} | {theirs / 1e6:.2f} | {ratios[-1]:.2f} |")
    print(f"Geometric mean {geometric_mean(ratios):.2f}, least {min(ratios):.2f}, of {len(ratios)}")


if __name__ == "__main__":
    main()
