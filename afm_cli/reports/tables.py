"""A table as it is handed over, and the ways to sort it, pivot it and show its cells."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import count
from typing import Any, NamedTuple, TypeVar

from afm_cli.language.calendar import Calendar, Moment, TimeKind, time_text
from afm_cli.language.errors import ExpressionError
from afm_cli.model.problem import Minutes, WholeMinutes
from afm_cli.model.reports import Chart, Pivot, SortKey
from afm_cli.support import limits

T = TypeVar("T")
Cell = Any  # a number, a text, a list of cells, or None for what has no value
Record = dict[str, Cell]

_CALENDAR = Calendar()
_DIGITS = 10  # that a number is shown with
_DECIMALS, _LEAST_DIGITS = 4, 3  # in a column


class Table(NamedTuple):
    name: str
    header: list[str]
    rows: list[list[Cell]]


class Section(NamedTuple):
    """A table, and the charts that are drawn from the records behind it."""

    table: Table
    records: Sequence[Record] = ()
    charts: tuple[Chart, ...] = ()


def table_of(name: str, header: Sequence[str], records: Sequence[Record]) -> Table:
    return Table(name, list(header), [[record[title] for title in header] for record in records])


def is_number(cell: Cell) -> bool:
    return isinstance(cell, int | float)


def moment_in(cell: Cell) -> Moment | None:
    """The time or the date that a cell is."""
    if isinstance(cell, WholeMinutes | Minutes):
        return Moment(TimeKind.CLOCK, cell)  # type: ignore[arg-type]
    try:
        return _CALENDAR.read(cell) if isinstance(cell, str) else None
    except ExpressionError:
        return None


def shown(cell: Cell) -> str:
    """A cell as text."""
    if isinstance(cell, WholeMinutes | Minutes):
        return time_text(cell)
    if isinstance(cell, list):
        return ", ".join(map(shown, cell))
    if isinstance(cell, float):
        return f"{cell:.{_DIGITS}g}" if not 1e-4 <= abs(cell) < 1e15 else _decimal(cell)
    return "" if cell is None else str(cell)


def shown_alike(cells: Sequence[Cell]) -> list[str]:
    """A column's cells as texts. Its numbers all have as many decimals, and not too many."""
    numbers = [cell for cell in cells if isinstance(cell, int | float) and not moment_in(cell)]
    texts = list(map(shown, numbers))
    needed = max((len(text.partition(".")[2]) for text in texts), default=0)
    if not needed or any("e" in text for text in texts):
        return list(map(shown, cells))
    smallest = min(abs(number) for number in numbers if number)
    decimals = min(needed, max(_DECIMALS, _LEAST_DIGITS - math.floor(math.log10(smallest)) - 1))
    return [
        f"{cell:.{decimals}f}" if is_number(cell) and not moment_in(cell) else shown(cell)
        for cell in cells
    ]


def _decimal(number: float) -> str:
    return str(float(f"{number:.{_DIGITS}g}")).removesuffix(".0")


def rank_of(cell: Cell) -> tuple[Any, ...]:
    """Numbers and times come first, then texts with the numbers in them in order, then blanks."""
    if is_number(cell):
        return 0, cell
    if moment := moment_in(cell):
        return 1, moment.kind.value, moment.value
    parts = re.split(r"([0-9]{1,30})", shown(cell).casefold())
    return 2 + (cell is None), [int(part) if k % 2 else part for k, part in enumerate(parts)]


def sort(records: list[Record], keys: Sequence[SortKey]) -> None:
    for column, is_falling in reversed(keys):
        records.sort(key=partial(_rank_in, column), reverse=is_falling)


def _rank_in(column: str, record: Record) -> tuple[Any, ...]:
    return rank_of(record[column])


def excess_of(records: Sequence[Record], pivot: Pivot) -> str:
    """Why a pivot is too large to be made, or '' if it is not."""
    rows, columns = (
        len({tuple(shown(record[title]) for title in own) for record in records})
        for own in (pivot.rows, pivot.columns)
    )
    if rows * columns <= limits.DATA_CELLS:
        return ""
    return f"a pivot of {rows:,} by {columns:,} is past the limit of {limits.DATA_CELLS:,} cells"


def pivoted(name: str, records: Sequence[Record], pivot: Pivot) -> Table:
    cells: dict[tuple[str, ...], dict[str, list[Cell]]] = {}
    heads: dict[tuple[str, ...], list[Cell]] = {}
    columns: dict[str, list[Cell]] = {}
    for record in records:
        head, top = ([record[title] for title in own] for own in (pivot.rows, pivot.columns))
        row, column = tuple(map(shown, head)), " ".join(map(shown, top))
        heads[row], columns[column] = head, top
        cells.setdefault(row, defaultdict(list))[column].append(record[pivot.cells])
    titles = _in_order(columns)
    rows = [
        [*heads[row], *(_merged(cells[row].get(title, [])) for title in titles)]
        for row in _in_order(heads)
    ]
    return Table(name, [*pivot.rows, *titles], rows)


def _in_order(heads: dict[T, list[Cell]]) -> list[T]:
    """Numbers and times rise, and texts come as they first appear."""
    first: dict[tuple[int, str], int] = {}

    def rank(level: int, cell: Cell) -> tuple[Any, ...]:
        if is_number(cell) or moment_in(cell):
            return rank_of(cell)
        return 2, first.setdefault((level, shown(cell)), len(first))

    return sorted(heads, key=lambda key: list(map(rank, count(), heads[key])))


def _merged(cells: list[Cell]) -> Cell:
    """Several numbers in one place are added up, and anything else is listed."""
    cells = [cell for cell in cells if cell is not None]
    if len(cells) <= 1:
        return cells[0] if cells else None
    return sum(cells) if all(type(cell) in (int, float) for cell in cells) else cells
