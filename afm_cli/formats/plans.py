"""Reads a saved plan: a --solution file, a JSON result, a report, or a planner's own sheets."""

import json
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from afm_cli.formats.decoding import decode, read_bytes
from afm_cli.formats.solutions import HEADER, rows_of, without_guard
from afm_cli.model.errors import Place, ProblemError
from afm_cli.support import limits

if TYPE_CHECKING:
    from afm_cli.formats.data.cells import Cells

HIDDEN_SHEET = "afm solution"  # of a workbook: the solution that its other sheets were made from
SEAL_SHEET = "afm columns"  # a digest of each column that afm wrote, which tells an edit
_SUFFIXES = (".csv", ".tsv", ".json", ".jsonl", ".xlsx")
_LONGEST_TITLE = 31


class Entry(NamedTuple):
    name: str
    keys: str  # with commas between them
    value: str
    cell: tuple[int, int] | None = None  # the row and the column of the value, in a sheet

    @property
    def full_name(self) -> str:
        return f"{self.name}[{self.keys}]" if self.keys else self.name


class SavedPlan(NamedTuple):
    file: str
    entries: list[Entry]
    sheets: "dict[str, Cells]"  # in other layouts, by title; they override the entries
    nested: dict[str, Any] | None = None  # the same entries as JSON has them
    is_a_report: bool = False  # its entries are the hidden ones that its sheets were made from


def sheet_title(name: str) -> str:
    """The name, as far as a workbook allows it."""
    return re.sub(r"[][\\/*?:'\x00-\x1f\ud800-\udfff]", " ", name)[:_LONGEST_TITLE].strip() or "_"


def point_from(text: str | None) -> str | SavedPlan | None:
    """The plan in a file, if the text of --start or --at names one."""
    is_a_file = text and Path(text).suffix.lower() in _SUFFIXES
    if not text or not is_a_file or ("=" in text and not Path(text).is_file()):
        return text
    return plan_at(text)


def plan_at(path: str | os.PathLike[str]) -> SavedPlan:
    return plan_in(read_bytes(Path(path), limits.DATA_BYTES), os.fspath(path))


def plan_of(solution: dict[str, Any], file: str) -> SavedPlan:
    entries = [Entry(name, index, str(value)) for name, index, value in rows_of(solution)]
    return SavedPlan(file, entries, {}, solution)


def plan_in(content: bytes, file: str) -> SavedPlan:
    from afm_cli.formats.data.cells import read_sheets

    if "json" in Path(file).suffix.lower():
        return plan_of(_from_json(decode(content, file), file), file)
    sheets = {title: _unguarded(cells) for title, cells in read_sheets(content, file).items()}
    if HIDDEN_SHEET in sheets and has_an_entry_a_row(sheets[HIDDEN_SHEET]):
        return SavedPlan(file, entries_by_row(sheets.pop(HIDDEN_SHEET)), sheets, is_a_report=True)
    long = [title for title, cells in sheets.items() if has_an_entry_a_row(cells)]
    entries = [entry for title in long for entry in entries_by_row(sheets.pop(title))]
    return SavedPlan(file, entries, sheets)


def has_an_entry_a_row(cells: "Cells") -> bool:
    return tuple(map(str.lower, cells.rows[0])) == HEADER


def _unguarded(cells: "Cells") -> "Cells":
    return cells._replace(rows=[list(map(without_guard, row)) for row in cells.rows])


def entries_by_row(cells: "Cells") -> list[Entry]:
    for number, row in enumerate(cells.rows):
        if len(row) != len(HEADER):
            cause = "the row needs a name, an index and a value"
            raise cells.error(number, cause, "Fill it in, or remove it.")
    last = len(HEADER) - 1
    return [
        Entry(name, index, value_in(cells, value), (number, last))
        for number, (name, index, value) in enumerate(cells.rows[1:], 1)
    ]


def value_in(cells: "Cells", text: str) -> str:
    """A cell's text with a point for a decimal comma, where commas do not part the cells."""
    is_decimal = cells.delimiter != "," and text.replace(",", "", 1).lstrip("-").isdigit()
    return text.replace(",", ".") if is_decimal else text


def _from_json(text: str, file: str) -> dict[str, Any]:
    """The solution of a JSON result, or of the best among several."""
    try:
        lines = [text] if text.lstrip().startswith("{\n") else text.splitlines()
        records = [json.loads(line, parse_float=str) for line in lines if line.strip()]
        solved = [record for record in records if isinstance(record["solution"], dict)]
        best = min(
            solved,
            key=lambda each: float(each.get("objective", 0)) * (-1 if each.get("maximize") else 1),
        )
        return best["solution"]
    except (ValueError, LookupError, TypeError, OverflowError, RecursionError):
        cause = "this is not a JSON result with a solution"
        raise ProblemError(
            cause, "Use a file written by afm solve -o FILE.json.", Place(file)
        ) from None
