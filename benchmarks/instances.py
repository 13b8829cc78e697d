"""Problems with their best-known values."""

import csv
import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import click

from afm_cli.formats import bundled
from afm_cli.search.core.options import margin


class Instance(NamedTuple):
    path: Path
    best: float
    scale: float | None = None  # by which a miss is judged, such as a reliability's chance to fail

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def family(self) -> str:
        return self.name.partition("-")[0]

    @property
    def margin(self) -> float:
        """Other solvers' files come with values that are good to four digits."""
        if self.scale:
            return 1e-3 * self.scale
        if self.path.suffix != ".yaml":
            return 1e-4 * max(1, abs(self.best))
        return min(1e-6 * max(1, abs(self.best)), 0.5 if self.best.is_integer() else math.inf)

    def target(self, maximize: bool) -> float:
        """The --target at which afm stops just when it has reached this."""
        return self.best + (self.margin - margin(self.best)) * (-1 if maximize else 1)

    def gap(self, objective: float | None, maximize: bool) -> float:
        return max(self.shortfall(objective, maximize), 0) / (self.scale or max(1, abs(self.best)))

    def shortfall(self, objective: float | None, maximize: bool) -> float:
        return math.inf if objective is None else (objective - self.best) * (-1 if maximize else 1)


def instances(folders: Sequence[Path]) -> list[Instance]:
    """Each folder has a best-known.csv with `name` and `best`. With none, the bundled problems."""
    found = []
    for folder in folders or [bundled.FOLDER / "paper", bundled.FOLDER / "examples"]:
        listing = folder / "best-known.csv"
        if not listing.is_file():
            raise click.UsageError(f"{folder} has no best-known.csv (columns: name, best).")
        for row in csv.DictReader(listing.read_text().splitlines()):
            paths = [folder / f"{row['name']}{suffix}" for suffix in (".yaml", ".lp", ".nl")]
            path, scale = next(filter(Path.exists, paths), paths[0]), row.get("scale")
            found.append(Instance(path, float(row["best"]), float(scale) if scale else None))
    return found


class Attempt(NamedTuple):
    seconds: float | None  # to reach the best-known value
    objective: float | None = None
    proved: bool = False
    evaluations_a_second: float = 0
    bound: float | None = None
