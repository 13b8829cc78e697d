"""Cells in a form that survives a spreadsheet program, and digests that tell an edited column."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from hashlib import sha256
from itertools import zip_longest

from afm_cli.language.calendar import MINUTES_OF_A_DAY, TimeKind, text_of
from afm_cli.reports.tables import Cell, Table, is_number, moment_in, shown

_DIGITS = 12  # of a number; a cell holds 15
_DIGEST_LETTERS = 12


def text_in_a_sheet(cell: Cell) -> str:
    """What a sheet gives back for a cell that afm has written."""
    return str(cell) if is_number(cell) and not moment_in(cell) else shown(cell).strip()


def rows_in_a_sheet(table: Table) -> list[list[str]]:
    """A table's header and rows as they are read back: no empty row, and no empty last cell."""
    rows = [list(map(text_in_a_sheet, row)) for row in (table.header, *table.rows)]
    for row in rows:
        while row and not row[-1]:
            row.pop()
    return list(filter(None, rows))


def canonical(text: str) -> str:
    """The same for 6:00 and 06:00:00, and for 5 and 5.0."""
    if moment := moment_in(text):
        is_midnight = moment.kind is TimeKind.DATE_AND_TIME and not moment.value % MINUTES_OF_A_DAY
        return text_of(moment.kind, moment.value).removesuffix(" 00:00" * is_midnight)
    with suppress(ValueError):
        return f"{float(text) + 0:.{_DIGITS}g}"
    return " ".join(text.lstrip("'").split())


def digests_of(rows: Sequence[Sequence[str]]) -> list[str]:
    """A digest of each column, with its heading."""
    return [_digest(map(canonical, column)) for column in zip_longest(*rows, fillvalue="")]


def _digest(texts: Iterable[str]) -> str:
    content = "\n".join(texts).encode("utf-8", "replace")
    return "s" + sha256(content).hexdigest()[:_DIGEST_LETTERS]  # the letter keeps it text
