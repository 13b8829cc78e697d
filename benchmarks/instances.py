"""Problems with their best-known values."""

import csv
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import click

from afm_cli.formats import bundled
from afm_cli.search.options import margin


class Instance(NamedTuple):
    path: Path
    best: float

    @property
    def name(self) -> str:
        return self.path.stem

    def is_reached_by(self, objective: float | None, maximize: bool) -> bool:
        if objective is None:
            return False
        return (self.best - objective if maximize else objective - self.best) <= margin(self.best)


def instances(folders: Sequence[Path]) -> list[Instance]:
    """Each folder has a best-known.csv with `name` and `best`. With none, the bundled problems."""
    found = []
    for folder in folders or [bundled.FOLDER / "paper", bundled.FOLDER / "examples"]:
        listing = folder / "best-known.csv"
        if not listing.is_file():
            raise click.UsageError(f"{folder} has no best-known.csv (columns: name, best).")
        for row in csv.DictReader(listing.read_text().splitlines()):
            found.append(Instance(folder / f"{row['name']}.yaml", float(row["best"])))
    return found
