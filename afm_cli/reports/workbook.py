"""Writes tables as an .xlsx workbook, with real numbers, times and dates."""

import io
import math
import re
from collections.abc import Sequence
from datetime import datetime, time, timedelta
from typing import Any

from openpyxl import Workbook, load_workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from afm_cli.formats.plans import HIDDEN_SHEET, SEAL_SHEET, sheet_title
from afm_cli.formats.solutions import HEADER
from afm_cli.language.calendar import EPOCH, MINUTES_OF_A_DAY, Moment, TimeKind
from afm_cli.reports.handover import Handover
from afm_cli.reports.seals import digests_of, rows_in_a_sheet
from afm_cli.reports.tables import Cell, Table, is_number, moment_in, shown

OWN_SHEETS = ("summary", "constraints", HIDDEN_SHEET, SEAL_SHEET)  # beside the reports
_MOST_COLUMNS = 16_000  # beside the first, which is repeated on each sheet
_MOST_ROWS, _LONGEST_TEXT = 1_048_575, 32_767  # that a sheet and a cell can hold
_LARGEST_WHOLE = 10**15  # that a cell holds to the last digit
_NARROWEST, _WIDEST, _PADDING, _MEASURED_ROWS = 8, 60, 3, 2000
_DECIMALS, _LEAST_ROUNDED, _LEAST_WITH_TWO_DECIMALS = 4, 0.01, 100
_FORMATS = {
    TimeKind.CLOCK: "[hh]:mm",
    TimeKind.DATE: "yyyy-mm-dd",
    TimeKind.DATE_AND_TIME: "yyyy-mm-dd hh:mm",
}
_HEADER_FONT, _HEADER_FILL = Font(bold=True, color="FFFFFF"), PatternFill("solid", fgColor="1F3A5F")


def workbook_of(handover: Handover, earlier: bytes = b"") -> bytes:
    """The reports come first, so the workbook opens at the plan."""
    tables = [*(each.table for each in handover.sections), handover.summary, handover.constraints]
    return workbook_with(tables, handover.solution, earlier)


def workbook_with(tables: Sequence[Table], hidden: Table | None, earlier: bytes = b"") -> bytes:
    """The sheets that a person has added to an `earlier` workbook of afm's are kept."""
    sheets = sheets_of(tables)
    book = _with_added_sheets(earlier, {*sheets, *OWN_SHEETS}) or Workbook(write_only=True)
    for place, (title, table) in enumerate(sheets.items()):
        _fill(book.create_sheet(title, place), table)
    if hidden:
        digests = ([title, *digests_of(rows_in_a_sheet(table))] for title, table in sheets.items())
        for title, table in (
            (HIDDEN_SHEET, hidden),
            (SEAL_SHEET, Table("", ["sheet"], list(digests))),
        ):
            _fill(sheet := book.create_sheet(title), table, has_times=False)
            sheet.sheet_state = "hidden"
    book.active = 0
    book.save(content := io.BytesIO())
    return content.getvalue()


def sheets_of(tables: Sequence[Table]) -> dict[str, Table]:
    """The tables by their sheets' titles.

    A table that is too long or too wide for one sheet takes several.
    """
    sheets, taken = {}, {HIDDEN_SHEET, SEAL_SHEET}
    for name, header, rows in tables:
        for top in range(0, len(rows) or 1, _MOST_ROWS):
            for left in range(1, max(len(header), 2), _MOST_COLUMNS):
                part = (header, *rows[top : top + _MOST_ROWS])
                head, *body = ([*row[:1], *row[left : left + _MOST_COLUMNS]] for row in part)
                sheets[_new_title(name, taken)] = Table(name, head, body)
    return sheets


def is_written_by_afm(content: bytes) -> bool:
    """Whether --report or --solution has written this workbook."""
    try:
        book = load_workbook(io.BytesIO(content), read_only=True)
        return HIDDEN_SHEET in book or ("solution" in book and _has_afms_header(book["solution"]))
    except Exception:  # a damaged workbook can fail anywhere in the zip, XML or sheet readers
        return False


def _has_afms_header(sheet: Any) -> bool:
    first = next(sheet.iter_rows(max_row=1))[0]
    return first.fill.fgColor.rgb == _HEADER_FILL.fgColor.rgb


def _with_added_sheets(earlier: bytes, replaced: set[str]) -> Any:
    """The earlier workbook without afm's own sheets. None if no other is left."""
    if not earlier:
        return None
    book = load_workbook(io.BytesIO(earlier), read_only=True)
    if SEAL_SHEET in book:
        replaced = replaced | {str(row[0]) for row in list(book[SEAL_SHEET].values)[1:]}
    if HIDDEN_SHEET not in book:
        replaced = replaced | {"solution"}
    replaced = {title.casefold() for title in replaced}
    if replaced.issuperset(map(str.casefold, book.sheetnames)):
        return None
    book = load_workbook(io.BytesIO(earlier), rich_text=True)
    for title in book.sheetnames:
        if title.casefold() in replaced:
            del book[title]
        else:
            book[title].views.sheetView[0].tabSelected = False
    return book


def _new_title(name: str, taken: set[str]) -> str:
    title, number = sheet_title(name), 1
    while title.casefold() in taken:
        number += 1
        title = f"{sheet_title(name)[:26]} {number}"
    taken.add(title.casefold())
    return title


def _fill(sheet: Any, table: Table, has_times: bool = True) -> None:
    sample = list(zip(table.header, *table.rows[:_MEASURED_ROWS]))
    for number, column in enumerate(sample, 1):
        width = max(len(shown(cell)) for cell in column) + _PADDING
        sheet.column_dimensions[get_column_letter(number)].width = _within_limits(width)
    sheet.freeze_panes, sheet.print_title_rows = "B2", "1:1"
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
    if table.rows:
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(table.header))}{len(table.rows) + 1}"
    sheet.append([_header_cell(sheet, column) for column in sample])
    is_long = tuple(table.header) == HEADER  # its keys stay text, to be read back as they are
    for row in table.rows:
        kinds = (has_times and not (is_long and k < len(HEADER) - 1) for k in range(len(row)))
        cells = [_cell(sheet, cell, may_be_time) for cell, may_be_time in zip(row, kinds)]
        sheet.append([_formatted(sheet, cell) for cell in cells] if has_times else cells)


def _formatted(sheet: Any, value: Any) -> Any:
    """A long decimal is shown with a few digits. Its cell still holds all of them."""
    if type(value) is not float or value == round(value, _DECIMALS) or abs(value) < _LEAST_ROUNDED:
        return value
    cell = WriteOnlyCell(sheet, value)
    cell.number_format = "#,##0.00" if abs(value) >= _LEAST_WITH_TWO_DECIMALS else "0.0000"
    return cell


def _within_limits(width: int) -> int:
    return min(max(width, _NARROWEST), _WIDEST)


def _header_cell(sheet: Any, column: Sequence[Cell]) -> Any:
    cell, filled = _text_cell(sheet, column[0]), [each for each in column[1:] if each is not None]
    is_numeric = bool(filled) and all(is_number(each) or moment_in(each) for each in filled)
    cell.font, cell.fill = _HEADER_FONT, _HEADER_FILL
    cell.alignment = Alignment(horizontal="right" if is_numeric else "left")
    return cell


def _cell(sheet: Any, value: Cell, has_times: bool) -> Any:
    if has_times and (moment := moment_in(value)) and _fits_a_cell(moment):
        cell = WriteOnlyCell(sheet, _native(moment))
        cell.number_format = _FORMATS[moment.kind] + ":ss" * (moment.value % 1 != 0)
        return cell
    if value is None or (is_number(value) and abs(value) < _LARGEST_WHOLE and _is_short(value)):
        return value if value is None or isinstance(value, int) else float(value)
    if isinstance(value, float) and has_times and math.isfinite(value):
        return float(value)
    return _text_cell(sheet, shown(value) if isinstance(value, list) else str(value))


def _is_short(number: float) -> bool:
    """Whether a spreadsheet's cell keeps all the digits of a number."""
    return isinstance(number, int) or str(number) == str(float(f"{number:.15g}"))


def _fits_a_cell(moment: Moment) -> bool:
    if moment.kind is TimeKind.CLOCK:
        return moment.value >= 0
    return _native(moment) >= datetime(1900, 3, 1)  # type: ignore[operator]


def _native(moment: Moment) -> datetime | timedelta:
    minutes = float(moment.value) * (MINUTES_OF_A_DAY if moment.kind is TimeKind.DATE else 1)
    span = timedelta(minutes=minutes)
    return span if moment.kind is TimeKind.CLOCK else datetime.combine(EPOCH, time()) + span


def _text_cell(sheet: Any, text: str) -> Any:
    """A cell that stays text, even if it looks like a formula."""
    text = re.sub("[\ud800-\udfff\ufffe\uffff]", "?", ILLEGAL_CHARACTERS_RE.sub("?", text))
    cell = WriteOnlyCell(sheet, text[:_LONGEST_TEXT])
    cell.data_type = "s"
    if text.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True
    return cell
