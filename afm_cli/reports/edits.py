"""Reads back a workbook that --report has written, as the person who has edited it sees it.

Its hidden sheet holds the whole solution, since the reports may show only a part. That sheet must
not fill in what the person has cleared, and an edit that sets no variable must not pass unnoticed.
"""

import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import zip_longest
from typing import NamedTuple

from afm_cli.formats.data.cells import Cells
from afm_cli.formats.plans import SEAL_SHEET, SavedPlan
from afm_cli.formats.wide_sheets import entries_in
from afm_cli.formats.yaml.starts import Fitter
from afm_cli.graph.exact import values_of
from afm_cli.operators.numbers import Number
from afm_cli.reports.filling import filled
from afm_cli.reports.handover import sections_at
from afm_cli.reports.seals import canonical, digests_of, rows_in_a_sheet
from afm_cli.reports.workbook import OWN_SHEETS, sheets_of

Values = dict[int, Number]  # by position
Row = tuple[str, ...]  # in canonical form, with a cell for each heading


class Seen(NamedTuple):
    values: Values
    lost_edits: list[str]  # that set no variable, in words
    doubts: list[str]


def as_seen(plan: SavedPlan, fitter: Fitter) -> Seen:
    seal = plan.sheets.get(SEAL_SHEET)
    sealed = {title: digests for title, *digests in seal.rows[1:]} if seal else {}
    before = _sheets_at(fitter, fitter.values(plan.entries))
    own = {title: cells for title, cells in plan.sheets.items() if title in (sealed or before)}
    own = {
        title: cells for title, cells in own.items() if title in before or title not in OWN_SHEETS
    }
    values = fitter.values_of(plan._replace(sheets=own))
    doubts = list(_about_other_sheets(plan, own, fitter))
    edited = [
        title
        for title in before
        if (title in sealed or not sealed) and not _is_as_sealed(own.get(title), sealed.get(title))
    ]
    if not edited:
        return Seen(values, [], doubts)
    after, lost = _sheets_at(fitter, values), list[str]()
    for title in (title for title in edited if title in own):
        sheet = _Sheet(title, own[title], before[title], after.get(title, before[title]), fitter)
        lost += sheet.lost_edits(sealed.get(title, []))
    cleared = _cleared(fitter, {title: before[title] for title in edited}, own)
    values = {at: value for at, value in values.items() if at not in cleared}
    # With no seal, an edit cannot be told from data that has changed since.
    return Seen(values, lost, doubts) if sealed else Seen(values, [], doubts + lost)


def _is_as_sealed(cells: Cells | None, digests: list[str] | None) -> bool:
    return cells is not None and digests_of(cells.rows) == digests


def _sheets_at(fitter: Fitter, given: Values) -> dict[str, Cells]:
    """The sheets that afm would write for this point today. No function is called for them."""
    problem = fitter.problem
    values = [
        given.get(at, value) for at, value in enumerate(problem.values(problem.start_point()))
    ]
    reports = filled(problem, partial(values_of, values=values)).reports if problem.reports else {}
    tables = [section.table for section in sections_at(problem, values, reports)]
    sheets = {title: rows_in_a_sheet(table) for title, table in sheets_of(tables).items()}
    return {
        title: Cells(title, rows, list(range(1, len(rows) + 1)), "")
        for title, rows in sheets.items()
    }


def _positions_in(cells: Cells, title: str, fitter: Fitter) -> Counter[int]:
    targets = (fitter.targets.find(e.full_name) for e in entries_in(cells, title, fitter.problem))
    return Counter(target.first for target in targets if target)


def _cleared(fitter: Fitter, before: dict[str, Cells], own: dict[str, Cells]) -> set[int]:
    """The entries that a sheet has shown and no longer does."""
    shown = {title: set(_positions_in(cells, title, fitter)) for title, cells in own.items()}
    anywhere = set[int]().union(*shown.values())
    cleared = set[int]()
    for title, cells in before.items():
        cleared |= set(_positions_in(cells, title, fitter)) - shown.get(title, anywhere)
    return cleared


def _about_other_sheets(plan: SavedPlan, own: dict[str, Cells], fitter: Fitter) -> Iterator[str]:
    for title, cells in plan.sheets.items():
        is_added = title not in own and title not in OWN_SHEETS
        if is_added and _positions_in(cells, title, fitter):
            yield f"{cells.file} is not read, as afm did not write it; save it as a file of its own"


def _with_todays_index_titles(cells: Cells, todays: Cells) -> Cells:
    """Workbooks of the first version headed some indexes `index 1`, `index 2` and so on."""
    header = [
        new if new and re.fullmatch(r"index( \d+)?", old) and new not in cells.rows[0] else old
        for old, new in zip_longest(
            cells.rows[0], todays.rows[0][: len(cells.rows[0])], fillvalue=""
        )
    ]
    return cells._replace(rows=[header, *cells.rows[1:]])


class _Sheet:
    """One sheet as it is, beside what afm would write for the saved plan and for the edited one."""

    def __init__(
        self, title: str, cells: Cells, before: Cells, after: Cells, fitter: Fitter
    ) -> None:
        cells = _with_todays_index_titles(cells, before)
        self._cells, self._header = cells, list(map(canonical, before.rows[0]))
        self._before, self._after = self._rows(before), self._rows(after)
        self._read = {entry.cell for entry in entries_in(cells, title, fitter.problem)}
        shown, seen = (_positions_in(each, title, fitter) for each in (before, cells))
        self._repeated = [at for at, count in seen.items() if count > max(shown[at], 1)]
        self._made: dict[tuple[tuple[int, ...], bool], set[Row]] = {}
        self._names = fitter.problem.entry_names()

    def _rows(self, cells: Cells) -> list[Row]:
        header = list(map(canonical, cells.rows[0]))
        records = (dict(zip(header, map(canonical, row))) for row in cells.rows[1:])
        return [tuple(record.get(title, "") for title in self._header) for record in records]

    def lost_edits(self, sealed: list[str]) -> list[str]:
        cells = self._cells
        if self._repeated:
            return [f"{cells.file} gives {self._names[self._repeated[0]]} twice"]
        if self._has_only_variables_changed(sealed):
            return []
        header = list(map(canonical, cells.rows[0]))
        if gone := [title for title in self._header if title not in header]:
            return [f"{cells.file} has lost its heading '{gone[0]}'"]
        rows = self._rows(cells)
        columns = [header.index(title) for title in self._header]
        for number, row in enumerate(rows, 1):
            computed = [k for k, at in enumerate(columns) if (number, at) not in self._read]
            if not self._is_explained(row, computed):
                return [
                    f"{cells.file}, row {cells.numbers[number]}: a cell that afm works out "
                    "has been changed, or the data behind it has"
                ]
        if untouched := set(self._before) & set(self._after) - set(rows):
            return [f"{cells.file} has lost the row {', '.join(filter(None, min(untouched)))}"]
        return []

    def _has_only_variables_changed(self, sealed: list[str]) -> bool:
        """Then it does not matter if the data has changed since."""
        pairs = zip_longest(sealed, digests_of(self._cells.rows))
        changed = [k for k, (old, new) in enumerate(pairs) if old != new and k < len(sealed)]
        rows = range(1, len(self._cells.rows))
        are_read = all((row, k) in self._read for k in changed for row in rows)
        return bool(sealed) and are_read and len(changed) < len(sealed)

    def _is_explained(self, row: Row, computed: list[int]) -> bool:
        """Whether afm shows these cells, before or after the edits. A new row may lack some."""
        filled_in = [k for k in computed if row[k]]
        is_known = self._projected(row, computed) in self._projections(tuple(computed), False)
        return is_known or self._projected(row, filled_in) in self._projections(
            tuple(filled_in), True
        )

    @staticmethod
    def _projected(row: Row, columns: list[int] | tuple[int, ...]) -> Row:
        return tuple(row[k] for k in columns)

    def _projections(self, columns: tuple[int, ...], only_new: bool) -> set[Row]:
        if (columns, only_new) not in self._made:
            before, after = set(self._before), set(self._after)
            rows = after - before if only_new else after | before
            self._made[columns, only_new] = {self._projected(row, columns) for row in rows}
        return self._made[columns, only_new]
