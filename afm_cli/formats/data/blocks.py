"""Rectangles of a workbook's cells: the ranges that people name, and the cells that they merge."""

import re
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from afm_cli.language.errors import ExpressionError, did_you_mean
from afm_cli.support import limits

_MERGE = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z0-9:]+)""")
_END = r"\$?[A-Z]{1,3}\$?[0-9]{1,7}"
_BLOCK = re.compile(rf"(?:(?P<sheet>'(?:[^']|'')+'|[^'!,]+)!)?(?P<cells>{_END}(?::{_END})?)", re.I)


class Block(NamedTuple):
    """Rows and columns count from 1, and the last ones belong to it."""

    left: int
    top: int
    right: int
    bottom: int
    sheet: str | None = None
    has_header: bool = False  # as an Excel table has

    @property
    def area(self) -> int:
        return (self.right - self.left + 1) * (self.bottom - self.top + 1)


def block_named(book: Any, archive: zipfile.ZipFile, sheet: Any, name: str) -> Block:
    """A defined name, a table, or else cells such as A6:B7. `sheet` is the one that is meant."""
    defined: dict[str, str] = {}
    for owner in (*book.worksheets, book, sheet):  # a later one shadows an earlier one
        defined |= {key.casefold(): each.attr_text for key, each in owner.defined_names.items()}
    tables = dict(_tables(book, archive))
    wanted = name.strip().casefold()
    if wanted in tables:
        return tables[wanted]
    if found := _BLOCK.fullmatch(defined.get(wanted, name.strip())):
        title = found["sheet"] and re.sub(r"^'|'$|'(?=')", "", found["sheet"])
        return _block(found["cells"])._replace(sheet=title)
    if wanted in defined:
        cause = f"the name '{name}' stands for {defined[wanted]}, which is not one block of cells"
        raise ExpressionError(cause, "Name its cells instead, as in range: 'A6:B7'.")
    known = [*defined, *tables]
    cure = did_you_mean(wanted, known) or "Write a defined name, a table, or cells such as 'A6:B7'."
    raise ExpressionError(f"the workbook has no range '{name}'", cure)


def _block(cells: str) -> Block:
    from openpyxl.utils import range_boundaries

    left, top, right, bottom = range_boundaries(cells.upper())
    return Block(min(left, right), max(min(top, bottom), 1), max(left, right), max(top, bottom, 1))


def _tables(book: Any, archive: zipfile.ZipFile) -> Iterator[tuple[str, Block]]:
    """Each Excel table without its row of totals, by its name in lower case."""
    from openpyxl.packaging.relationship import get_dependents, get_rels_path
    from openpyxl.worksheet.table import Table
    from openpyxl.xml.functions import fromstring

    for sheet in book.worksheets:
        if (links := get_rels_path(_path_of(sheet))) in archive.namelist():
            for link in get_dependents(archive, links).find(Table._rel_type):
                table = Table.from_tree(fromstring(archive.read(link.target)))
                block = _block(table.ref)._replace(sheet=sheet.title)
                bottom = block.bottom - (table.totalsRowCount or 0)
                has_header = table.headerRowCount != 0
                yield (
                    table.displayName.casefold(),
                    block._replace(bottom=bottom, has_header=has_header),
                )


def _path_of(sheet: Any) -> str:
    """Where a sheet's XML lies in the archive. openpyxl reads neither merges nor tables when it
    streams a sheet.
    """
    return sheet._worksheet_path


def merges_in(archive: zipfile.ZipFile, sheet: Any) -> list[Block]:
    return [_block(cells.decode()) for cells in _MERGE.findall(archive.read(_path_of(sheet)))]


def with_merges_filled(rows: Iterable[list[Any]], merges: list[Block]) -> Iterator[list[Any]]:
    """A merged cell's value stands in each cell that it covers, unless it is a title."""
    starting = defaultdict(list)
    for merge in merges:
        starting[merge.top].append(merge)
    covering: list[tuple[Block, Any]] = []
    room = limits.DATA_CELLS
    for number, row in enumerate(rows, 1):
        covering = [(merge, value) for merge, value in covering if merge.bottom >= number]
        is_alone = not covering and sum(cell is not None for cell in row) == 1
        for merge in starting.pop(number, ()):
            value = row[merge.left - 1] if merge.left <= len(row) else None
            is_title = is_alone and isinstance(value, str) and merge.right > merge.left
            if value is not None and not is_title:
                covering.append((merge, value))
                room -= merge.area
        if room < 0:
            cause = f"its merged cells cover more than {limits.DATA_CELLS:,} cells"
            raise ExpressionError(cause, "Unmerge them.")
        for merge, value in covering:
            row += [None] * (merge.right - len(row))
            row[merge.left - 1 : merge.right] = [value] * (merge.right - merge.left + 1)
        yield row
