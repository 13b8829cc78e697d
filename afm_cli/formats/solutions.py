"""A solution as the rows of a spreadsheet, and rows as a CSV file."""

import csv
import io
from collections.abc import Iterable, Iterator
from typing import Any

from afm_cli.model.problem import Solution
from afm_cli.support.printing import json_text, printable

HEADER = ("name", "index", "value")
FORMULA_SIGNS = ("=", "+", "-", "@")


def rows_of(solution: Solution) -> Iterator[tuple[str, str, Any]]:
    for name, value in solution.items():
        for index, entry in entries_of(value):
            yield name, ", ".join(index), entry


def entries_of(value: Any, index: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    if not isinstance(value, dict | list):
        yield index, value
        return
    for key, entry in value.items() if isinstance(value, dict) else enumerate(value):
        yield from entries_of(entry, (*index, str(key)))


def csv_bytes(rows: Iterable[Iterable[Any]]) -> bytes:
    """Rows as a CSV file, with a byte-order mark only where Excel needs one for the names."""
    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerows(map(csv_cell, row) for row in rows)
    text = file.getvalue()
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", "replace")


def csv_cell(value: Any) -> Any:
    """A list or a mapping is one cell of JSON."""
    if isinstance(value, dict | list):
        return json_text(value)
    if not isinstance(value, str):
        return value
    text = printable(" ".join(value.splitlines()))
    # A spreadsheet would run these as formulas. A lone dash, for standard input, is harmless.
    return f"'{text}" if text.lstrip().startswith(FORMULA_SIGNS) and text != "-" else text


def without_guard(cell: str) -> str:
    """A cell without the apostrophe that `csv_cell` puts before what could be a formula."""
    is_guarded = cell.startswith("'") and cell[1:].lstrip().startswith(FORMULA_SIGNS)
    return cell[1:] if is_guarded else cell
