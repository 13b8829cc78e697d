"""A solution as the rows of a spreadsheet, and the way back from those or from a JSON result."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from afm_cli import limits
from afm_cli.formats.decoding import decode, read_bytes
from afm_cli.model.errors import Place, ProblemError
from afm_cli.model.problem import Solution

HEADER = ("name", "index", "value")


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


def point_from(text: str | None) -> str | dict[str, Any] | None:
    """The point in a file, if the text of --start or --at names one."""
    suffix = Path(text).suffix.lower() if text else ""
    if (
        not text
        or suffix not in (".csv", ".tsv", ".json", ".jsonl")
        or ("=" in text and not Path(text).is_file())
    ):
        return text
    content = read_bytes(Path(text), limits.DATA_BYTES)
    return (
        _from_json(decode(content, text), text) if "json" in suffix else _from_rows(content, text)
    )


def _from_rows(content: bytes, file: str) -> dict[str, Any]:
    from afm_cli.formats.data.cells import read_cells

    cells, point = read_cells(content, file), {}
    if tuple(map(str.lower, cells.rows[0])) != HEADER:
        raise cells.error(
            0, "the header is not name,index,value", "Use a file written by --solution."
        )
    for number, row in enumerate(cells.rows[1:], 1):
        if len(row) != len(HEADER):
            raise cells.error(
                number, "the row needs a name, an index and a value", "Fill it in, or remove it."
            )
        name, index, value = (
            cell[1:] if cell[:2] in ("'=", "'+", "'-", "'@") else cell for cell in row
        )
        is_decimal = cells.delimiter != "," and value.replace(",", "", 1).lstrip("-").isdigit()
        point[f"{name}[{index}]" if index else name] = (
            value.replace(",", ".") if is_decimal else value
        )
    return point


def _from_json(text: str, file: str) -> dict[str, Any]:
    """Of several results, the best."""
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
