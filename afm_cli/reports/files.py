"""A handover as a workbook, a page or a folder of CSV files, by the path's suffix."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from afm_cli.formats.solutions import csv_bytes
from afm_cli.reports.handover import Handover
from afm_cli.reports.tables import Table, shown

WORKBOOK, PAGES = ".xlsx", (".html", ".htm")
_LONGEST_NAME = 60


def is_folder(path: Path) -> bool:
    return path.suffix.lower() not in (WORKBOOK, *PAGES)


def files_of(handover: Handover, path: Path) -> Iterator[tuple[Path, bytes]]:
    """Each file that is to be written, and its content."""
    if path.suffix.lower() == WORKBOOK:
        from afm_cli.reports.workbook import workbook_of

        yield path, workbook_of(handover, path.read_bytes() if path.is_file() else b"")
    elif path.suffix.lower() in PAGES:
        from afm_cli.reports.page import page_of

        yield path, page_of(handover).encode("utf-8", "replace")
    else:
        path.mkdir(exist_ok=True)
        reports = [each.table for each in handover.sections]
        tables = [*reports, handover.summary, handover.constraints, handover.solution]
        for file, table in zip(paths_in(path, [each.name for each in reports]), tables):
            yield file, _as_csv(table, is_exact=table is handover.solution)


def paths_in(folder: Path, reports: Sequence[str]) -> Iterator[Path]:
    """The CSV files for these reports, and for the tables that always follow them."""
    taken: set[str] = set()
    for title in (*reports, "summary", "constraints", "solution"):
        name = re.sub(r"[^\w -]", "_", title).strip()[:_LONGEST_NAME] or "_"
        while name.casefold() in taken:
            name += "_"
        taken.add(name.casefold())
        yield folder / f"{name}.csv"


def _as_csv(table: Table, is_exact: bool) -> bytes:
    """Numbers keep all their digits."""

    def cell(value: object) -> object:
        return value if is_exact or type(value) in (int, float) else shown(value)

    return csv_bytes([table.header, *([cell(each) for each in row] for row in table.rows)])
