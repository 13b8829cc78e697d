"""The time and memory to fill in and write a report of 100,000 rows, beside one of 10,000."""

import subprocess
import sys
import tempfile
from pathlib import Path

import click

MODEL = """
variables: {{x: {{size: 100, min: 0, max: 9}}}}
minimize: sum(x)
reports:
  rows:
    for: k in range({n})
    columns: {{k: k, group: k % 50, begin: "k + x[k % 100]", finish: "k + 30"}}
    sort: group
    gantt: {{row: group, from: begin, to: finish}}
"""
_MEASURE = """
import resource, sys
from afm_cli.cli.main import afm
afm.main(sys.argv[1:], standalone_mode=False)
used = resource.getrusage(resource.RUSAGE_SELF)
print(used.ru_utime + used.ru_stime, used.ru_maxrss / 1000, file=sys.stderr)
"""


def _used(rows: int, target: str) -> list[float]:
    """Seconds and megabytes of the whole command."""
    with tempfile.TemporaryDirectory() as name:
        model, report = Path(name, "model.yaml"), Path(name, target)
        model.write_text(MODEL.format(n=rows))
        command = [sys.executable, "-c", _MEASURE, "solve", model, "--report", report]
        run = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True)
    return list(map(float, run.stderr.split()[-2:]))


@click.command(help=__doc__)
def main() -> None:
    print("| Written as | s | MB | Times the seconds | Times the memory |\n|---|--:|--:|--:|--:|")
    for target in ("plan.xlsx", "plan.html", "folder"):
        (few_s, few_mb), (seconds, mb) = _used(10_000, target), _used(100_000, target)
        print(
            f"| {target} | {seconds:.1f} | {mb:.0f} | {seconds / few_s:.1f} | {mb / few_mb:.1f} |"
        )


if __name__ == "__main__":
    main()
