"""Writes a handover as a workbook, a page or a folder of CSV files, by the path's suffix."""

import os
import re
from pathlib import Path

from afm_cli.formats.solutions import csv_bytes
from afm_cli.reports.handover import Handover
from afm_cli.reports.tables import Table, shown

WORKBOOK, PAGES = ".xlsx", (".html", ".htm")
_LONGEST_NAME = 60


def is_folder(path: Path) -> bool:
    return path.suffix.lower() not in (WORKBOOK, *PAGES)


def write(handover: Handover, path: Path) -> None:
    if path.suffix.lower() == WORKBOOK:
        from afm_cli.reports.workbook import workbook_of

        replace_file(path, workbook_of(handover))
    elif path.suffix.lower() in PAGES:
        from afm_cli.reports.page import page_of

        replace_file(path, page_of(handover).encode("utf-8", "replace"))
    else:
        _write_folder(handover, path)


def replace_file(path: Path, content: bytes) -> None:
    """An earlier file stays whole if the new one cannot be written."""
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        target.write_bytes(content)
        return
    draft = target.with_name(f".{target.name}.{os.getpid()}")
    try:
        draft.write_bytes(content)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _write_folder(handover: Handover, folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    fixed = [handover.summary, handover.constraints, handover.solution]
    taken: set[str] = set()
    for table in [*(each.table for each in handover.sections), *fixed]:
        name = re.sub(r"[^\w -]", "_", table.name).strip()[:_LONGEST_NAME] or "_"
        while name.casefold() in taken:
            name += "_"
        taken.add(name.casefold())
        replace_file(folder / f"{name}.csv", _as_csv(table, is_exact=table is handover.solution))


def _as_csv(table: Table, is_exact: bool) -> bytes:
    """Numbers keep all their digits."""

    def cell(value: object) -> object:
        return value if is_exact or type(value) in (int, float) else shown(value)

    return csv_bytes([table.header, *([cell(each) for each in row] for row in table.rows)])
