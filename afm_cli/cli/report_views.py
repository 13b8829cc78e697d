"""Reports and constraints as tables in the terminal. A long one is folded."""

from collections.abc import Sequence

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.text import Text

from afm_cli.cli import text
from afm_cli.model.reports import ReportPlan
from afm_cli.reports.handover import sections_of
from afm_cli.reports.tables import Cell, Table, is_number, shown_alike, table_of
from afm_cli.search.core.result import ConstraintValue, Result

_MOST_ROWS, _FOLDED_ROWS = 40, 25
_WIDEST_CELL, _GAP = 52, 2


def show_reports(console: Console, result: Result, plans: Sequence[ReportPlan]) -> None:
    """Prints a result's reports. Without their plans, they are not pivoted."""
    reports = result.reports or {}
    tables = [section.table for section in sections_of(plans, reports)] or [
        table_of(name, list(records[0]) if records else [], records)
        for name, records in reports.items()
    ]
    for table in tables:
        show_table(console, table, "--report writes them all")
    if result.constraints is not None:
        _show_binding(console, result.constraints)


def _show_binding(console: Console, constraints: Sequence[ConstraintValue]) -> None:
    binding = [c for c in constraints if c.binds]
    binding.sort(key=lambda each: -(each.price or 0))
    name = f"{len(binding)} of {text.counted(len(constraints), 'constraint')} bind"
    rows = [[each.name, each.slack, each.price] for each in binding]
    show_table(console, Table(name, ["constraint", "slack", "price"], rows), "JSON has them all")
    if any(each.price is None for each in binding):
        note = "A rule that no real can move has no price; --sweep shows its worth."
        console.print(Text(f"  {note}", "dim"))


def show_table(console: Console, table: Table, advice: str = "", style: str = "") -> None:
    """Prints as many of a table's columns as there is room for.

    `advice` says where the rest is to be had.
    """
    rows = table.rows if len(table.rows) <= _MOST_ROWS or not advice else table.rows[:_FOLDED_ROWS]
    columns = [_column(title, cells) for title, *cells in zip(table.header, *rows)]
    room, kept = console.width - _GAP, list[list[str]]()
    for column in columns:
        room -= cell_len(column[0]) + _GAP
        if room < -_GAP and kept and advice:
            break
        kept.append(column)
    console.print()
    if table.name:
        console.print(Text(f"  {text.one_line(table.name)}", "bold"), soft_wrap=True)
    header, *lines = ["  " + (" " * _GAP).join(cells) for cells in zip(*kept)] or [""]
    rule = "-" if console.options.ascii_only else "─"
    console.print(Text(header.rstrip(), "bold"), soft_wrap=True)
    console.print("  " + rule * (cell_len(header) - _GAP), style="dim", soft_wrap=True)
    for line in lines:
        console.print(Text(line.rstrip(), style), soft_wrap=True)
    more = {"more row": len(table.rows) - len(rows), "more column": len(columns) - len(kept)}
    if left_out := " and ".join(text.counted(count, what) for what, count in more.items() if count):
        console.print(Text(f"  and {left_out}; {advice}", "dim"), soft_wrap=True)


def _column(title: str, cells: Sequence[Cell]) -> list[str]:
    """A column's title and cells as texts of one width. Numbers stand to the right."""
    texts = [text.clipped(each, _WIDEST_CELL) for each in (title, *shown_alike(cells))]
    width = max(map(cell_len, texts))
    if any(map(is_number, cells)) and all(is_number(each) or each is None for each in cells):
        return [" " * (width - cell_len(each)) + each for each in texts]
    return [set_cell_size(each, width) for each in texts]
