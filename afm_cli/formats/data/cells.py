"""The cells of a CSV, TSV or .xlsx file, as text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from itertools import islice
from pathlib import PurePath
from typing import Any, NamedTuple

from afm_cli.formats.data.notation import readings
from afm_cli.formats.data.workbooks import range_rows, workbook_rows, workbook_sheets
from afm_cli.formats.decoding import decode
from afm_cli.language.calendar import duration_text
from afm_cli.model.errors import Place, ProblemError
from afm_cli.support import limits

BLANK = "#BLANK!"  # an empty cell that is a whole row, and so must not pass for an empty line
_ZIP = b"PK\x03\x04"
_SAMPLE = 200  # rows from which the delimiter is told


class Cells(NamedTuple):
    file: str
    rows: list[list[str]]  # none is empty, or ends in an empty cell
    numbers: list[int]  # of those rows, as a spreadsheet shows them
    delimiter: str  # '' where numbers came as numbers, so that a point is the decimal mark
    has_values_only: bool = False  # no title and no header, as in a workbook's range

    def error(self, row: int, cause: str, cure: str) -> ProblemError:
        return ProblemError(cause, cure, Place(f"{self.file}, row {self.numbers[row]}"))


class Selection(NamedTuple):
    """What the user has said about where a file's cells are, and how to read them."""

    sheet: str | None = None
    range: str | None = None  # a defined name, an Excel table, or a block such as A6:B7
    encoding: str | None = None


_ALL = Selection()


def read_cells(content: bytes, file: str, selection: Selection = _ALL) -> Cells:
    if content.startswith(_ZIP):
        return _of_a_workbook(content, file, selection)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ProblemError(
            "this is an old or locked Excel file", "Save it as .xlsx or CSV.", Place(file)
        )
    for key, given in ("sheet", selection.sheet), ("range", selection.range):
        if given is not None:
            raise ProblemError(f"only a workbook has {key}s", f"Remove '{key}'.", Place(file))
    text = decode(content, file, selection.encoding).lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise ProblemError("this is binary data, not text", "Save it as CSV or .xlsx.", Place(file))
    hint = re.match(r'"?sep=(.)"?(?=[\r\n])', text)
    text = text[hint.end() :] if hint else text
    try:
        delimiter = hint[1] if hint else max("\t;,|", key=lambda each: _fit(text, each))
        return _collected(_with_blanks(_reader(text, delimiter, strict=True)), file, delimiter)
    except (csv.Error, ValueError) as error:
        if isinstance(error, ProblemError):
            raise
        cure = 'Check that each " that opens a cell is closed, just before the next delimiter.'
        raise ProblemError(f"this is not valid CSV: {error}", cure, Place(file)) from None


def _of_a_workbook(content: bytes, file: str, selection: Selection) -> Cells:
    if selection.range is None:
        rows = workbook_rows(content, file, selection.sheet)
        return _collected((list(map(_as_text, row)) for row in rows), file, "")
    block, rows = range_rows(content, file, selection.sheet, selection.range)
    texts = [list(map(_as_text, row)) for row in rows]
    is_bare = not block.has_header and (
        len(texts) == 1
        or len(texts[0]) == 1
        or all(readings(cell) or cell[:1] in ("", "#") for row in texts for cell in row)
    )
    if is_bare:  # and so each cell has its place, empty or not
        texts = [[cell.strip() or BLANK for cell in row] for row in texts]
    numbers = list(range(block.top, block.top + len(texts)))
    if is_bare:
        return Cells(file, texts, numbers, "", has_values_only=True)
    cells = _collected(texts, file, "")
    return cells._replace(numbers=[numbers[number - 1] for number in cells.numbers])


def read_sheets(content: bytes, file: str) -> dict[str, Cells]:
    """The cells of each sheet that holds something, by title.

    A CSV file is one sheet, with the file's stem.
    """
    if not content.startswith(_ZIP):
        return {PurePath(file).stem: read_cells(content, file)}
    sheets = {}
    for title, rows in workbook_sheets(content, file):
        if texts := [row for row in (list(map(_as_text, own)) for own in rows) if any(row)]:
            sheets[title] = _collected(texts, f"{file}, sheet {title}", "")
    return sheets


def of_rows(rows: Iterable[Iterable[Any]], file: str) -> Cells:
    return _collected(_with_blanks(list(map(_as_text, row)) for row in rows), file, "")


def _with_blanks(rows: Iterable[list[str]]) -> Iterator[list[str]]:
    """A table of one column writes a missing value as "", and an empty line as nothing."""
    return ([BLANK] if row == [""] else row for row in rows)


def _as_text(cell: Any) -> str:
    if isinstance(cell, float):
        return "" if cell != cell else repr(float(cell))
    if cell is None or type(cell).__name__ in ("NaTType", "NAType"):  # pandas' missing values
        return ""
    if isinstance(cell, datetime):  # a workbook has no dates, only midnights
        return str(cell).removesuffix(" 00:00:00")
    return duration_text(cell) if isinstance(cell, timedelta) else str(cell)


def _reader(text: str, delimiter: str, strict: bool = False) -> Iterable[list[str]]:
    if strict and '" ' in text:  # padding after a closing quote
        text = re.sub(rf'" +(?=[{re.escape(delimiter)}\r\n]|\Z)', '"', text)
    text = re.sub(r"(?m)^ +(?=\r?$)", "", text)
    return csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict
    )


def _fit(text: str, delimiter: str) -> tuple[float, bool]:
    """The share of rows that split into equally many cells, if that is more than one."""
    widths = Counter(len(row) for row in islice(_reader(text[:100_000], delimiter), _SAMPLE) if row)
    width, count = max(widths.items(), key=lambda each: each[::-1], default=(1, 0))
    is_everywhere = delimiter != "," and widths[1] * 3 <= widths.total()
    return (
        1 if is_everywhere and delimiter != "|" else count / widths.total()
    ) if width > 1 else 0, width == 1 and delimiter == ","


def _collected(rows: Iterable[list[str]], file: str, delimiter: str) -> Cells:
    cells, count = Cells(file, [], [], delimiter), 0
    for number, row in enumerate(rows, 1):
        if (count := count + len(row) + 1) > limits.DATA_CELLS:
            raise ProblemError(
                f"it has more than {limits.DATA_CELLS:,} cells", "Use less data.", Place(file)
            )
        row = list(map(str.strip, row))
        while row and not row[-1]:
            row.pop()
        if row and not row[0].startswith("```"):
            cells.rows.append(row)
            cells.numbers.append(number)
    cells = _without_stray_blanks(cells)
    if not cells.rows:
        raise ProblemError("the file holds no data", "Fill it, or name another.", Place(file))
    return cells


def _without_stray_blanks(cells: Cells) -> Cells:
    """Drops the blanks that are only empty rows: in a wider table, or above the header."""
    filled = [k for k, row in enumerate(cells.rows) if row != [BLANK]]
    if len(filled) == len(cells.rows):
        return cells
    kept: Sequence[int] = filled
    if filled and all(len(row) == 1 for row in cells.rows):
        has_header = not readings(cells.rows[filled[0]][0])
        kept = range(filled[0] if has_header else 0, len(cells.rows))
    return cells._replace(
        rows=[cells.rows[k] for k in kept], numbers=[cells.numbers[k] for k in kept]
    )
