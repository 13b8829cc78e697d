"""Reads the results that `afm solve` has written, as JSON lines or as CSV."""

import csv
import io
import json
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple, get_args

from afm_cli.formats.decoding import decode, read_bytes
from afm_cli.formats.solutions import without_guard
from afm_cli.search.core.result import Status
from afm_cli.support.errors import AfmError

_MOST_BYTES = 2_000_000_000
_FIRST_BYTES = '{"problem"'


class Gain(NamedTuple):
    objective: float
    evaluations: float
    seconds: float


class Outcome(NamedTuple):
    """What a study needs of one run."""

    problem: str
    parameters: str  # those of a sweep, as in "n=3"
    method: str
    seed: int
    file: str
    status: str
    stop_reason: str
    objective: float | None
    maximize: bool | None  # None in a CSV file that does not say
    gains: tuple[Gain, ...]  # a CSV file has only the last
    seconds: float
    fingerprint: str
    variables: int  # in its solution, if it has one

    @property
    def title(self) -> str:
        return f"{self.problem} {self.parameters}".strip()


class Saved(NamedTuple):
    header: str  # the first line of a CSV file, and empty for JSON
    outcomes: list[Outcome]
    texts: list[str]  # of each outcome, as the file has it


def parameters_text(parameters: Mapping[str, Any] | None) -> str:
    return " ".join(f"{name}={value}" for name, value in sorted((parameters or {}).items()))


def outcome_of(record: Mapping[str, Any]) -> Outcome:
    """Raises KeyError, TypeError or ValueError if the record is no result."""
    if record["status"] not in get_args(Status):
        raise ValueError(record["status"])
    objective = None if record["objective"] is None else _number(record["objective"])
    gains = [
        Gain(*(_number(step[key]) for key in Gain._fields)) for step in record.get("steps") or ()
    ]
    if objective is not None and (not gains or gains[-1].objective != objective):
        effort = (record[f"{key}_to_best"] or record[key] for key in ("evaluations", "seconds"))
        gains.append(Gain(objective, *map(_number, effort)))
    return Outcome(
        problem=str(record["problem"]),
        parameters=parameters_text(dict(record.get("parameters") or {})),
        method=str(record["method"]),
        seed=int(record["seed"]),
        file=str(record.get("file")),
        status=record["status"],
        stop_reason=str(record["stop_reason"]),
        objective=objective,
        maximize=record.get("maximize"),
        gains=tuple(gains),
        seconds=_number(record["seconds"]),
        fingerprint=str(record.get("fingerprint") or ""),
        variables=_entries_in(record.get("solution") or {}),
    )


def _entries_in(solution: Any) -> int:
    if not isinstance(solution, dict | list):
        return 1
    return sum(map(_entries_in, solution.values() if isinstance(solution, dict) else solution))


def _number(value: Any) -> float:
    """A whole number stays exact."""
    is_whole = isinstance(value, int) or (isinstance(value, str) and value.lstrip("-").isdigit())
    if not math.isfinite(float(value)):
        raise ValueError(value)
    return int(value) if is_whole else float(value)


def text_of(path: Path) -> str:
    return decode(read_bytes(path, _MOST_BYTES), str(path))


def results_in(text: str, file: str) -> Saved:
    """A last line that a kill or a full disk has cut short is left out."""
    lines = io.StringIO(text, newline="").readlines()
    is_json = text.lstrip().startswith("{") or not text.strip()
    header, first = ("", 0) if is_json else (lines[0], 1)
    saved = Saved(header, [], [])
    columns = next(csv.reader([header[: csv.field_size_limit()]]), [])
    if not is_json and not {"problem", "status", "stop_reason"} <= set(columns):
        raise AfmError(f"'{file}' holds no results of afm\nName a file that -o has written.")
    for number, line in _filled(lines, first):
        try:
            saved.outcomes.append(outcome_of(json.loads(line) if is_json else _row(columns, line)))
        except (KeyError, TypeError, ValueError, OverflowError, RecursionError, csv.Error):
            may_be_ours = not is_json or line[: len(_FIRST_BYTES)] in _FIRST_BYTES
            if may_be_ours and not line.endswith(("\n", "\r")):
                break
            cure = "Mend or delete that line, or name a file that -o has written."
            raise AfmError(f"'{file}', line {number}: this is no result of afm\n{cure}") from None
        saved.texts.append(line.rstrip("\r\n") + "\n")
    return saved


def _filled(lines: list[str], first: int) -> Iterator[tuple[int, str]]:
    return ((number, line) for number, line in enumerate(lines[first:], first + 1) if line.strip())


def _row(columns: list[str], line: str) -> dict[str, Any]:
    csv.field_size_limit(max(csv.field_size_limit(), len(line)))  # a solution is one cell
    cells = zip(columns, next(csv.reader([line])), strict=True)
    record: dict[str, Any] = {column: without_guard(cell) or None for column, cell in cells}
    for column in "parameters", "solution":
        record[column] = json.loads(record.get(column) or "null")
    record["maximize"] = {"true": True, "false": False}.get(str(record.get("maximize")).lower())
    return record
