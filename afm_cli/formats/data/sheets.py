"""Finds the header and the rows' names among a file's cells, and makes a table of the rest."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain, pairwise
from typing import NamedTuple

from afm_cli.formats.data.cells import BLANK, Cells
from afm_cli.formats.data.headed import Sheet
from afm_cli.formats.data.header_rows import Heading, headings_in, titles_of
from afm_cli.formats.data.long_tables import KeyRows, LongTable
from afm_cli.formats.data.notation import (
    in_accounting_format,
    is_accounting_amount,
    marks_shown,
    readings,
)
from afm_cli.formats.data.workbooks import NOT_CALCULATED
from afm_cli.graph.terms import Terms
from afm_cli.language.bare_hours import (
    WRITE_A_TIME,
    are_mostly_times,
    bare_number,
    could_be_a_time,
)
from afm_cli.language.blanks import BlankMeaning, blank_cell
from afm_cli.language.calendar import Calendar
from afm_cli.language.errors import ExpressionError
from afm_cli.language.names import Key, Keys, Text
from afm_cli.language.values import Array, Expanded, NoNumber

_TOTALS = ("total", "totals", "sum", "grand total")
_NO_VALUE = ("", "-", "na", "n/a", "nan", "#n/a", "?", "inf", "<na>")
_ERROR_VALUE = re.compile(r"#[A-Z_/0]+[!?]|#GETTING_DATA|Err:\d+")  # such as #REF! and #DIV/0!
_CALCULATE = "Open the workbook in a spreadsheet program, recalculate it and save it."


class Flaw(NoNumber):
    """A cell that is an error only if the model uses it."""

    def __init__(self, cause: str, cure: str) -> None:
        self._words = cause, cure

    def error(self) -> ExpressionError:
        return ExpressionError(*self._words)


class TableOptions(NamedTuple):
    """What the user has said about a table."""

    key: tuple[str, ...] = ()  # the columns that name the rows
    blank: BlankMeaning = None
    dates: str = ""  # which of day and month is first


def table_of(cells: Cells, options: TableOptions) -> Array:
    layout = _Layout(cells, options)
    return layout.keyed_table(options.key) if options.key else layout.table()


def _is_word(cell: str) -> bool:
    is_number = bool(readings(cell)) or is_accounting_amount(cell)
    return cell.lower() not in _NO_VALUE and not is_number and not _ERROR_VALUE.fullmatch(cell)


def _is_text(cells: Sequence[str]) -> bool:
    return not cells or sum(map(_is_word, cells[:200])) > len(cells[:200]) / 2


def _counts(cells: Sequence[str]) -> bool:
    """Whether they are 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(all(cell == str(k) for k, cell in enumerate(cells, first)) for first in (0, 1))


class _Layout:
    def __init__(self, cells: Cells, options: TableOptions) -> None:
        self._cells, self._options = cells, options
        self._first = 0 if cells.has_values_only else self._after_title()
        self.header: list[str] = []
        self.headings: list[Heading] = []  # if it has two header rows
        self._names: Keys | None = None  # of the rows,
        self._name_column = -1  # which stand in this column
        if options.key or not cells.has_values_only:
            self._read_header()
        self._rows = cells.rows[self._first :]
        width = max(map(len, self._rows), default=0)
        if self.header and width > len(self.header):
            self._refuse_long_row()
        self._width = width = max(width, len(self.header))
        if width * len(self._rows) > 2 * sum(map(len, self._rows)) + 10**6:
            raise cells.error(self._first, "the rows differ too much in length", "Make it a table.")
        for row in self._rows:
            row += [""] * (width - len(row))
        self.header += [""] * (width - len(self.header)) * bool(self.header)

    def _read_header(self) -> None:
        rows = self._cells.rows
        for upper in range(max(self._first - 1, 0), min(self._first + 1, len(rows) - 2)):
            if headings := headings_in(rows[upper], rows[upper + 1], rows[upper + 2], _is_word):
                self.headings, self.header = headings, titles_of(headings)
                self._first = upper + 2
                return
        if self._options.key or self._is_header(rows[self._first]):
            self.header, self._first = rows[self._first], self._first + 1

    def _after_title(self) -> int:
        rows = self._cells.rows
        widths = Counter(map(len, rows[:200]))
        width = max(widths, key=lambda each: (widths[each], each))
        for first, (row, below) in enumerate(pairwise(rows)):
            is_above_header = (len(row) < len(below) and not any(map(readings, below[1:]))) or (
                width == 1 and first < 3 and _is_word(below[0]) and not _is_word(rows[-1][0])
            )
            is_alone = sum(map(bool, row)) == 1 and len(row) < width
            if not (_is_word(next(filter(None, row))) and (is_alone or is_above_header)):
                return first
            if (
                self._cells.delimiter == ","
                and width == 2
                and all(
                    "".join(each).lstrip("-").isdigit() for each in rows[first + 1 : first + 50]
                )
            ):
                cause = "this could be a title above two columns, or one column with decimal commas"
                raise self._cells.error(first, cause, "Name both columns, or write 1.5 for 1,5.")
        return len(rows) - 1

    def _is_header(self, top: list[str]) -> bool:
        below = self._cells.rows[self._first + 1 :]
        if any(map(_is_word, top[1:])) or (_is_word(top[0]) and len(top) == 1):
            is_stray = len(top) > 2 and sum(map(_is_word, top)) == 1 and bool(readings(top[0]))
            return not is_stray  # a lone word among numbers is a flawed cell
        has_names = bool(below) and all(_is_word(row[0]) for row in below[:20])
        if not top[0]:
            return has_names or (_counts(top[1:]) and _counts([row[0] for row in below]))
        if (
            has_names
            and _is_word(top[0])
            and not all(cell.isdigit() and 1900 < int(cell[:5]) < 2100 for cell in top[1:])
        ):
            cause = "this could be the header or the first row of data"
            raise self._cells.error(
                self._first, cause, "Put a header of words above the data, or empty its first cell."
            )
        return has_names

    def _refuse_long_row(self) -> None:
        row = next(k for k, cells in enumerate(self._rows) if len(cells) > len(self.header))
        raise self._cells.error(
            self._first + row,
            f"column {len(self._rows[row])} has a value but no header",
            "Name the column. If a number such as 1,240 was split, put it in quotes.",
        )

    @cached_property
    def columns(self) -> list[tuple[str, ...]]:
        return list(zip(*self._rows)) or [()] * self._width

    def calendar_of(self, texts: Iterable[Key]) -> Calendar:
        """How these cells write their dates. The rest of the file may show what they do not."""
        return Calendar(texts, self._options.dates, lambda: self._whole_calendar, self._cells.file)

    @cached_property
    def _whole_calendar(self) -> Calendar:
        return Calendar({*self.header, *chain.from_iterable(self._rows)})

    def _filled_columns(self) -> list[int]:
        names = self.header or [""] * self._width
        return [k for k, cells in enumerate(self.columns) if any(cells) or names[k]]

    def keyed_table(self, key: Sequence[str]) -> Array:
        headers = Keys(self.header, self.column_name)
        try:
            places = [headers.place(name, "the header") for name in key]
        except ExpressionError as error:
            raise self._cells.error(self._first - 1, error.cause, error.cure) from None
        others = [k for k in self._without_row_numbers(self._filled_columns()) if k not in places]
        rows = list(zip(*map(self._keys_in, places)))
        self._refuse_totals(self.columns[places[0]])
        first_of: dict[tuple[Key, ...], int] = {}
        for row, keys in enumerate(rows):
            if (earlier := first_of.setdefault(keys, row)) != row:
                cause = (
                    f"its {' and '.join(key)} are those of {self._row_name(earlier)}"
                    if key[1:]
                    else f"its {key[0]} is that of {self._row_name(earlier)}"
                )
                cure = "Remove one of the rows, or add the column that tells them apart to 'key'."
                raise self._cells.error(self._first + row, cause, cure)
        if len(places) == 1:
            names = self._row_names(places[0], [keys[0] for keys in rows])
            return Sheet(self, places + others, names)
        names = Keys([self.header[k] for k in others])
        key_rows = KeyRows(self._cells.file, rows, len(key), self.calendar_of(set(chain(*rows))))
        table = LongTable(key_rows, names, lambda at: self.column(others[at]).items)
        table.key_titles = tuple(self.header[k] for k in places)
        return table

    def _keys_in(self, k: int) -> list[Key]:
        """Numbers if all its cells are."""
        cells = self.columns[k]
        self._refuse_nameless(k, ("", BLANK, NOT_CALCULATED))
        numbers = self._plain(cells)
        return [node.value for node in numbers.constants()] if numbers else list(cells)

    def table(self) -> Array:
        if self._cells.has_values_only and (names := self._list_of_names()):
            return names
        if not self.header and (numbers := self._plain(list(chain.from_iterable(self._rows)))):
            is_list = 1 in (self._width, len(self._rows))
            return Array(numbers if is_list else numbers.reshape(-1, self._width))
        kept = self._filled_columns()
        if not self.header:
            lists = [self.column(k) for k in range(kept[0], self._width)]
            rows = [Array(list(row)) for row in zip(*(each.items for each in lists))]
            return lists[0] if len(lists) == 1 else rows[0] if len(rows) == 1 else Array(list(rows))
        kept = self._without_row_numbers(kept)
        first = self.columns[kept[0]]
        if not _is_text(first):
            return Sheet(self, kept, None, self._labels(kept))
        self._refuse_nameless(kept[0], (NOT_CALCULATED, BLANK))
        self._refuse_totals(first)
        return Sheet(self, kept, self._row_names(kept[0], first))

    def _list_of_names(self) -> Array | None:
        """The cells as a list of names, if they are one row or one column of words."""
        cells = list(chain.from_iterable(self._rows))
        if 1 not in (self._width, len(self._rows)) or not all(map(_is_word, cells)):
            return None
        among = Keys(cells, calendar=self.calendar_of(cells))
        return Array([Text(cell, among, family=among) for cell in cells])

    def _row_names(self, k: int, names: Sequence[Key]) -> Keys:
        self._names = Keys(names, self._row_name, self.calendar_of(names))
        self._name_column = -1 if self._names.repeat else k
        return self._names

    def _without_row_numbers(self, kept: list[int]) -> list[int]:
        """The columns without the unnamed row numbers that pandas writes first."""
        for k, column in enumerate(kept[:-1]):
            is_unnamed = self.header[column].partition(":")[0] in ("", "Unnamed")
            if not is_unnamed or not all(map(str.isdigit, self.columns[column])):
                return kept[k:]
        return kept[-1:]

    def _labels(self, kept: list[int]) -> Keys | None:
        """The one column of text that has no repeats, if there is just one."""
        texts = {k: self.columns[k] for k in kept if _is_text(self.columns[k])}
        unique = [k for k, cells in texts.items() if all(cells) and len(set(cells)) == len(cells)]
        return Keys(texts[unique[0]], self._row_name) if len(unique) == 1 else None

    def _refuse_nameless(self, k: int, marks: Sequence[str]) -> None:
        for mark in set(marks) & set(self.columns[k]):
            cure = _CALCULATE if mark == NOT_CALCULATED else "Fill its name in."
            raise self._cells.error(
                self._first + self.columns[k].index(mark), "the row has no name", cure
            )

    def _refuse_totals(self, names: Sequence[str]) -> None:
        if names and names[-1].lower().rstrip(":") in _TOTALS:
            cause = f"'{names[-1]}' would count as one more row of data"
            raise self._cells.error(-1, cause, "Remove or rename the row.")

    def _row_name(self, row: int) -> str:
        return f"row {self._cells.numbers[self._first + row]} of {self._cells.file}"

    def column_name(self, k: int) -> str:
        return f"column {k + 1} of {self._cells.file}"

    def _where(self, row: int, k: int) -> str:
        column = f"'{self.header[k]}'" if self.header and self.header[k] else k + 1
        return f"{self._cells.file}, row {self._cells.numbers[self._first + row]}, column {column}"

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks that the file shows, or else the usual one."""
        delimiter = self._cells.delimiter
        if not delimiter or (
            delimiter != ";" and not any("," in "".join(row) for row in self._rows)
        ):
            return {"."}
        return marks_shown(set(chain.from_iterable(self._rows)))

    def _plain(self, cells: Sequence[str]) -> Terms | None:
        is_sure = self._marks == {"."} or "." not in "".join(cells)
        return Terms.of_decimals(cells) if is_sure else None

    def column(self, k: int) -> Array:
        cells = self.columns[k]
        if numbers := self._plain(cells):
            return Array(numbers)
        amounts = in_accounting_format(unique := dict.fromkeys(cells))
        distinct = {cell: readings(amounts.get(cell, cell)) for cell in unique}
        marks = marks_shown(distinct) or self._marks
        if not marks and self._cells.delimiter == "," and any(map(str.isdigit, distinct)):
            marks = {"."}  # among whole numbers, "1,240" is one too
        meant = {
            cell: {
                number
                for mark, number in ways.items()
                if len(ways) == 1 or mark in marks or not marks
            }
            for cell, ways in distinct.items()
        }
        sure = {cell: min(numbers) for cell, numbers in meant.items() if len(numbers) == 1}
        if len(sure) == len(meant) and (
            numbers := Terms.of_decimals([sure[cell] for cell in cells])
        ):
            return Array(numbers)
        terms = Terms.of_decimals(list(sure.values()))
        numbers_by_cell = dict(zip(sure, terms.constants())) if terms else {}
        nodes: dict[str, Expanded] = dict(numbers_by_cell)
        if not self._holds_settings(k) and are_mostly_times(cells):
            for cell in (cell for cell, n in numbers_by_cell.items() if could_be_a_time(n.value)):
                where = self._where(cells.index(cell), k)
                nodes[cell] = Flaw(f"{where}: {bare_number(cell)}", WRITE_A_TIME)
        among = Keys(list(distinct), calendar=self.calendar_of(distinct))
        return Array(
            [
                nodes.get(cell) or self._no_number(row, k, len(meant[cell]) > 1, among)
                for row, cell in enumerate(cells)
            ]
        )

    def _holds_settings(self, k: int) -> bool:
        """Whether each of its rows has a unit of its own."""
        return bool(self.header) and self.header[k].lower() == "value"

    def _no_number(self, row: int, k: int, is_ambiguous: bool, among: Keys) -> Expanded:
        cell, where = self.columns[k][row], self._where(row, k)
        if is_ambiguous:
            cause = (
                f"{where}: the mark in '{cell}' could be a decimal mark or a thousands separator"
            )
            return Flaw(
                cause,
                "Save the numbers with no thousands separator, or with other than three decimals.",
            )
        if cell == NOT_CALCULATED:
            return Flaw(f"{where} holds a formula that was never worked out", _CALCULATE)
        if cell in ("", BLANK):
            return blank_cell(self._options.blank, where)
        return Text(cell, among, where, self._names if k == self._name_column else None)
