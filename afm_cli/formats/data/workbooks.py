"""The rows of one sheet of an .xlsx workbook: the one that is named, or the first visible one."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import chain, islice, repeat
from typing import Any

from afm_cli.formats.data.blocks import Block, block_named, merges_in, with_merges_filled
from afm_cli.language.errors import ExpressionError
from afm_cli.language.names import Keys
from afm_cli.model.errors import Place, ProblemError
from afm_cli.support import limits

NOT_CALCULATED = "#NOT_CALCULATED!"  # stands for a formula whose value the file does not hold
_FORMULA = re.compile(rb"<(?:\w+:)?f[ />]")
_ASKS_FOR_CALCULATION = re.compile(rb"""fullCalcOnLoad\s*=\s*["'](?:1|true)["']""")


def workbook_rows(content: bytes, file: str, name: str | None) -> Iterator[list[Any]]:
    """A number has the 15 digits that Excel shows."""
    with _opened(content, file) as archive, _sheet(content, name, data_only=True) as sheet:
        merges = merges_in(archive, sheet)
        rows = map(list, _rows(content, archive, sheet, name))
        for row in with_merges_filled(rows, merges):
            yield [f"{cell:.15g}" if isinstance(cell, float) else cell for cell in row]


def range_rows(
    content: bytes, file: str, sheet_name: str | None, name: str
) -> tuple[Block, Iterator[list[Any]]]:
    """The block that a name stands for, and all its rows at their full width."""
    with _opened(content, file) as archive, _sheet(content, sheet_name, data_only=True) as sheet:
        block = block_named(sheet.parent, archive, sheet, name)
    if block.area > limits.DATA_CELLS:
        cause = f"the range '{name}' has more than {limits.DATA_CELLS:,} cells"
        raise ProblemError(cause, "Name a smaller one.", Place(file))
    rows = chain(workbook_rows(content, file, block.sheet or sheet_name), repeat([]))
    padding = [None] * block.right
    within = islice(rows, block.top - 1, block.bottom)
    return block, ((row + padding)[block.left - 1 : block.right] for row in within)


def workbook_sheets(content: bytes, file: str) -> Iterator[tuple[str, Iterator[list[Any]]]]:
    """The title and the rows of each sheet, hidden ones too."""
    from openpyxl import load_workbook

    with (
        _opened(content, file),
        closing(load_workbook(io.BytesIO(content), read_only=True)) as book,
    ):
        titles = [sheet.title for sheet in book.worksheets]
    return ((title, workbook_rows(content, file, title)) for title in titles)


@contextmanager
def _opened(content: bytes, file: str) -> Iterator[zipfile.ZipFile]:
    """Whatever goes wrong while it is read becomes a ProblemError."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(part.file_size for part in archive.infolist()) > limits.DATA_BYTES:
            cause = f"unpacked, it is larger than {limits.DATA_BYTES // 10**6} MB"
            raise ProblemError(cause, "Save the one sheet as CSV.", Place(file))
        with warnings.catch_warnings(action="ignore"):
            yield archive
    except ProblemError:
        raise
    except ExpressionError as error:
        raise ProblemError(error.cause, error.cure, Place(file)) from None
    except Exception:  # a damaged workbook can fail anywhere in the zip, XML or sheet readers
        raise ProblemError(
            "this is not a sound .xlsx workbook", "Save it again, or as CSV.", Place(file)
        ) from None


def _rows(
    content: bytes, archive: zipfile.ZipFile, values: Any, name: str | None
) -> Iterator[list[Any]]:
    """openpyxl gives either a formula or its value, so a sheet with formulas is read twice."""
    if not _holds(archive, "worksheets/", _FORMULA):
        yield from values.iter_rows(values_only=True)
        return
    zeros_are_placeholders = _holds(archive, "workbook", _ASKS_FOR_CALCULATION)
    with _sheet(content, name, data_only=False) as formulas:
        for stored, written in zip(values.iter_rows(), formulas.iter_rows()):
            yield [_value(*cell, zeros_are_placeholders) for cell in zip(stored, written)]


def _value(stored: Any, written: Any, zeros_are_placeholders: bool) -> Any:
    if written.data_type != "f":
        return stored.value
    is_missing = stored.value is None and stored.data_type != "str"  # "" is a value
    is_placeholder = zeros_are_placeholders and stored.value == 0
    return NOT_CALCULATED if is_missing or is_placeholder else stored.value


def _holds(archive: zipfile.ZipFile, part: str, pattern: re.Pattern[bytes]) -> bool:
    return any(pattern.search(archive.read(name)) for name in archive.namelist() if part in name)


@contextmanager
def _sheet(content: bytes, name: str | None, data_only: bool) -> Iterator[Any]:
    from openpyxl import load_workbook

    with closing(load_workbook(io.BytesIO(content), read_only=True, data_only=data_only)) as book:
        sheet = _chosen(book.worksheets, name)
        sheet.reset_dimensions()
        yield sheet


def _chosen(sheets: list[Any], name: str | None) -> Any:
    if name is None:
        return next((each for each in sheets if each.sheet_state == "visible"), sheets[0])
    titles = Keys([each.title for each in sheets])
    return sheets[titles.place(name, "the workbook")]
