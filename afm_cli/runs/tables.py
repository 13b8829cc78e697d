"""Reruns the paper's Tables 1 to 5 and compares them with the print and with a baseline."""

import csv
import io
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

from afm_cli.formats import bundled
from afm_cli.formats.decoding import read_file
from afm_cli.formats.saving import replace_file
from afm_cli.formats.sources import Source
from afm_cli.model.errors import Place, ProblemError
from afm_cli.model.grid import plain
from afm_cli.model.problem import flattened
from afm_cli.runs.tasks import Task
from afm_cli.search.core.options import Options
from afm_cli.search.core.result import Result

PRINTED = bundled.FOLDER / "tables" / "printed.csv"
BASELINE = bundled.FOLDER / "tables" / "baseline.csv"
METHODS = ("paper", "extended", "dfma", "dfmb")
# Their counts must match exactly. They add, multiply, divide and compare, which every processor
# rounds alike, and DFMA's counts stay the same when the last bit of its pow() is disturbed.
_PINNED = ("paper", "dfma", "dfmb")

Point = tuple[float, ...]
Key = tuple[str, Point, str]  # problem, start, method


class RowOutcome(NamedTuple):
    minimiser: Point
    minimum: float | None
    evaluations: int


class Entry(NamedTuple):
    """One start and one method, with what the paper printed; for `extended`, AFM's figures."""

    table: int
    problem: str
    start: Point
    method: str
    printed: RowOutcome

    @property
    def key(self) -> Key:
        return self.problem, self.start, self.method

    def task(self) -> Task:
        path = bundled.example(self.problem)
        start = ",".join(map(str, self.start))
        file = f"problems/paper/{path.name}"
        return Task(file, Source(file, read_file(path)), Options(method=self.method), start=start)


class Measured(NamedTuple):
    entry: Entry
    result: Result

    @property
    def outcome(self) -> RowOutcome:
        point = tuple(flattened(self.result.solution or {}))
        return RowOutcome(point, self.result.objective, self.result.evaluations)

    @property
    def reaches_printed(self) -> bool:
        return _same_answer(self.outcome, self.entry.printed)

    def to_dict(self, regression: str | None) -> dict[str, Any]:
        entry, result = self.entry, self.result
        return {
            "table": entry.table,
            "problem": entry.problem,
            "method": entry.method,
            "start": list(entry.start),
            "status": result.status,
            "objective": result.objective,
            "solution": result.solution,
            "minimiser": list(self.outcome.minimiser),
            "evaluations": result.evaluations,
            "evaluations_to_best": result.evaluations_to_best,
            "seconds": result.seconds,
            "printed_objective": entry.printed.minimum,
            "printed_minimiser": list(entry.printed.minimiser),
            "printed_evaluations": entry.printed.evaluations,
            "reaches_printed": self.reaches_printed,
            "regression": regression,
        }


def _number(text: str) -> float:
    return plain(float(text))


def _point(text: str) -> Point:
    return tuple(map(_number, text.split()))


def _spaced(point: Point) -> str:
    return " ".join(map(str, point))


def _rows(path: Path) -> Iterable[dict[str, str]]:
    return csv.DictReader(io.StringIO(read_file(path).lstrip("\ufeff"), newline=""))


def entries(tables: Collection[int] = (), methods: Collection[str] = ()) -> list[Entry]:
    """The rows of these tables and methods. An empty filter takes all."""
    return [
        Entry(
            int(row["table"]),
            row["problem"],
            _point(row["start"]),
            method,
            RowOutcome(_point(row["minimiser"]), _number(row["minimum"]), int(count)),
        )
        for row in _rows(PRINTED)
        for method in METHODS
        if (count := row.get(method, row["afm"]))
        and (not tables or int(row["table"]) in tables)
        and (not methods or method in methods)
    ]


def read_baseline(path: Path) -> dict[Key, RowOutcome]:
    rows = _rows(path)
    try:
        return {
            (row["problem"], _point(row["start"]), row["method"]): RowOutcome(
                _point(row["minimiser"]), _number(row["minimum"]), int(row["evaluations"])
            )
            for row in rows
        }
    except (AttributeError, KeyError, TypeError, ValueError, csv.Error):
        cure = "Remove it and write it afresh with: afm tables --update-baseline"
        raise ProblemError("this is not a baseline file", cure, Place(str(path))) from None


def updated_baseline(
    baseline: dict[Key, RowOutcome], runs: Iterable[Measured]
) -> dict[Key, RowOutcome]:
    """Rows that were not run keep their figures."""
    pinned = (run for run in runs if run.entry.method in _PINNED and run.result.solution)
    return baseline | {run.entry.key: run.outcome for run in pinned}


def write_baseline(path: Path, baseline: dict[Key, RowOutcome]) -> None:
    lines = ["problem,start,method,minimiser,minimum,evaluations"] + [
        f"{problem},{_spaced(start)},{method},{_spaced(point)},{minimum},{evaluations}"
        for (problem, start, method), (point, minimum, evaluations) in baseline.items()
    ]
    replace_file(path, "\n".join([*lines, ""]).encode())


def _same_answer(a: RowOutcome, b: RowOutcome) -> bool:
    """The minimum is computed in exact fractions, so it needs no margin."""
    return (a.minimiser, a.minimum) == (b.minimiser, b.minimum)


def regression(run: Measured, baseline: dict[Key, RowOutcome]) -> str | None:
    """What is wrong with this run, if anything."""
    found, method = run.outcome, run.entry.method
    expected = baseline.get(run.entry.key) if method in _PINNED else run.entry.printed
    source = "the baseline" if method in _PINNED else "the paper"
    if run.result.error:
        return run.result.error
    if expected is None:
        return "the baseline has no such row"
    if not _same_answer(found, expected):
        return (
            f"found {found.minimum} at ({_spaced(found.minimiser)}), but {source} has "
            f"{expected.minimum} at ({_spaced(expected.minimiser)})"
        )
    if method in _PINNED and found.evaluations != expected.evaluations:
        return f"E_{{f+g}} is {found.evaluations}, but {source} has {expected.evaluations}"
    return None


class Ratio(NamedTuple):
    """A method's E_{f+g} over AFM's, as geometric means over the starts."""

    method: str
    problem: str
    printed: float | None
    measured: float
    afm_wins: int  # starts from which AFM reaches the minimiser with fewer evaluations
    starts: int


def ratios(runs: Sequence[Measured]) -> list[Ratio]:
    afm = {run.entry.key[:2]: run for run in runs if run.entry.method == "paper"}
    found = []
    for method in METHODS[1:]:
        pairs = [
            (run, afm[run.entry.key[:2]])
            for run in runs
            if run.entry.method == method and run.entry.key[:2] in afm and not run.result.error
        ]
        problems = list(dict.fromkeys(run.entry.problem for run, _ in pairs))
        for problem in problems + ["all"] * (len(problems) > 1):
            own = [(a, b) for a, b in pairs if problem in (a.entry.problem, "all")]
            printed = [a.entry.printed.evaluations / b.entry.printed.evaluations for a, b in own]
            measured = [a.result.evaluations / b.result.evaluations for a, b in own]
            wins = sum(ratio > 1 and b.reaches_printed for ratio, (_, b) in zip(measured, own))
            in_print = None if method == "extended" else geometric_mean(printed)
            found.append(Ratio(method, problem, in_print, geometric_mean(measured), wins, len(own)))
    return found
