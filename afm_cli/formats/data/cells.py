"""The cells of a CSV, TSV or .xlsx file, as text."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable
from contextlib import closing
from itertools import islice
from typing import Any, NamedTuple

from afm_cli import limits
from afm_cli.errors import AfmError
from afm_cli.extras import require
from afm_cli.formats.decoding import decode
from afm_cli.model.errors import Place, ProblemError

_SAMPLE = 200  # rows from which the delimiter is told


class Cells(NamedTuple):
    file: str
    rows: list[list[str]]  # none is empty, or ends in an empty cell
    numbers: list[int]  # of those rows, as a spreadsheet shows them
    delimiter: str  # '' where numbers came as numbers, so that a point is the decimal mark

    def error(self, row: int, cause: str, cure: str) -> ProblemError:
        return ProblemError(cause, cure, Place(f"{self.file}, row {self.numbers[row]}"))


def read_cells(content: bytes, file: str) -> Cells:
    if content.startswith(b"PK\x03\x04"):
        return of_rows(_workbook_rows(content, file), file)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ProblemError(
            "this is an old or locked Excel file", "Save it as .xlsx or CSV.", Place(file)
        )
    text = decode(content, file, code_page_gaps=True).lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise ProblemError("this is binary data, not text", "Save it as CSV or .xlsx.", Place(file))
    hint = re.match(r'"?sep=(.)"?(?=[\r\n])', text)
    text = text[hint.end() :] if hint else text
    try:
        delimiter = hint[1] if hint else max("\t;,|", key=lambda each: _fit(text, each))
        return _collected(_reader(text, delimiter, strict=True), file, delimiter)
    except (csv.Error, ValueError) as error:
        if isinstance(error, ProblemError):
            raise
        cure = 'Check that each " that opens a cell is closed, just before the next delimiter.'
        raise ProblemError(f"this is not valid CSV: {error}", cure, Place(file)) from None


def of_rows(rows: Iterable[Iterable[Any]], file: str) -> Cells:
    return _collected(([_as_text(cell) for cell in row] for row in rows), file, "")


def _as_text(cell: Any) -> str:
    if isinstance(cell, float):
        return "" if cell != cell else repr(float(cell))
    return "" if cell is None else str(cell)


def _reader(text: str, delimiter: str, strict: bool = False) -> Iterable[list[str]]:
    if strict and '" ' in text:  # padding after a closing quote
        text = re.sub(rf'" +(?=[{re.escape(delimiter)}\r\n]|\Z)', '"', text)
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
    if not cells.rows:
        raise ProblemError("the file holds no data", "Fill it, or name another.", Place(file))
    return cells


def _workbook_rows(content: bytes, file: str) -> Iterable[list[Any]]:
    """The first sheet. A number has the 15 digits that Excel shows."""
    try:
        require("openpyxl", extra="xlsx", needed_for="a workbook")
    except AfmError as error:
        cause, _, cure = str(error).partition("\n")
        raise ProblemError(cause, cure, Place(file)) from None
    from openpyxl import load_workbook

    try:
        unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if unpacked > limits.DATA_BYTES:
            cause = f"unpacked, it is larger than {limits.DATA_BYTES // 10**6} MB"
            raise ProblemError(cause, "Save the one sheet as CSV.", Place(file))
        with (
            warnings.catch_warnings(action="ignore"),
            closing(load_workbook(io.BytesIO(content), read_only=True, data_only=True)) as book,
        ):
            book.worksheets[0].reset_dimensions()
            for row in book.worksheets[0].iter_rows(values_only=True):
                yield [f"{cell:.15g}" if isinstance(cell, float) else cell for cell in row]
    except ProblemError:
        raise
    except Exception:  # a damaged workbook can fail anywhere in the zip, XML or sheet readers
        raise ProblemError(
            "this is not a sound .xlsx workbook", "Save it again, or as CSV.", Place(file)
        ) from None
