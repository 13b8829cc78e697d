"""Finds the variables' values in sheets that have a row for each name, or are a report."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import TYPE_CHECKING, NamedTuple

from afm_cli.formats.plans import Entry, entries_by_row, has_an_entry_a_row, sheet_title, value_in
from afm_cli.formats.yaml.points import keys_of
from afm_cli.language.names import Keys, loosely
from afm_cli.language.parser import Syntax
from afm_cli.model.problem import Problem, Variable
from afm_cli.model.reports import ReportPlan

if TYPE_CHECKING:
    from afm_cli.formats.data.cells import Cells

_TITLE_ROWS = 5  # that may stand above the header
_INDEX_TITLES = ("i", "index")


class _Record(NamedTuple):
    """One row of a report, or one cell of its pivot."""

    row: int
    texts: dict[str, str]  # by the column's title
    columns: dict[str, int]  # where each of those stands


def entries_in(cells: "Cells", title: str, problem: Problem) -> list[Entry]:
    """A sheet with a report's name and header is read as that report."""
    if has_an_entry_a_row(cells):
        return entries_by_row(cells)
    for plan in problem.reports:
        is_its_sheet = loosely(sheet_title(plan.name)) == loosely(title)
        if is_its_sheet and (records := _records_of(plan, cells)):
            return _filled(cells, _of_a_report(plan, records, problem))
    for first in range(min(_TITLE_ROWS, len(cells.rows))):
        columns = list(zip_longest(*cells.rows[first:], fillvalue=""))
        found = [*_by_columns(columns, first, cells, problem)]
        if found := found or [*_as_a_matrix(columns, first, title, problem)]:
            return _filled(cells, iter(found))
    return []


def _filled(cells: "Cells", entries: Iterator[Entry]) -> list[Entry]:
    return [each._replace(value=value_in(cells, each.value)) for each in entries if each.value]


def _records_of(plan: ReportPlan, cells: "Cells") -> list[_Record]:
    """A report's records, read back from its sheet with any pivot undone.

    Empty if the sheet is laid out in another way.
    """
    header, pivot = cells.rows[0], plan.pivot
    columns = {title: k for k, title in enumerate(header)}
    records = [
        _Record(number, dict(zip_longest(header, row[: len(header)], fillvalue="")), columns)
        for number, row in enumerate(cells.rows[1:], 1)
    ]
    if not pivot or set(plan.columns) == set(header):
        return records if set(plan.columns) <= set(header) else []
    if header[: len(pivot.rows)] != list(pivot.rows):
        return []
    sides = {title: columns[title] for title in pivot.rows}
    tops = {
        top: dict(zip_longest(pivot.columns, top.split(" ", len(pivot.columns) - 1), fillvalue=""))
        for top in header[len(pivot.rows) :]
    }
    return [
        _Record(
            number,
            {title: texts[title] for title in sides} | keys | {pivot.cells: texts[top]},
            dict.fromkeys([*keys, pivot.cells], columns[top]) | sides,
        )
        for number, texts, _ in records
        for top, keys in tops.items()
    ]


def _of_a_report(plan: ReportPlan, records: list[_Record], problem: Problem) -> Iterator[Entry]:
    """The entries in each column that shows a variable, whose indexes other columns show."""
    syntaxes = {title: _unwrapped(phrase.syntax) for title, phrase in plan.columns.items()}
    shown = records[0].texts
    showing = {
        s.value: title for title, s in syntaxes.items() if s.kind == "name" and title in shown
    }
    names = {variable.name for variable in problem.variables}
    for title, syntax in syntaxes.items():
        array, *indexes = syntax.parts if syntax.kind == "index" else (syntax,)
        keys = [showing.get(index.value) if index.kind == "name" else None for index in indexes]
        if array.kind == "name" and array.value in names and title in shown and all(keys):
            for row, texts, columns in records:
                index = ", ".join(texts[str(key)] for key in keys)
                yield Entry(array.value, index, texts[title], (row, columns[title]))


def _unwrapped(syntax: Syntax) -> Syntax:
    is_a_time = syntax.kind == "call" and syntax.value == "as_time" and len(syntax.parts) == 1
    return syntax.parts[0] if is_a_time else syntax


def _by_columns(
    columns: list[tuple[str, ...]], first: int, cells: "Cells", problem: Problem
) -> Iterator[Entry]:
    """The entries in each column that has a variable's name.

    Other columns say which entry a row is.

    The columns begin at the sheet's row `first`.
    """
    titles = [loosely(column[0]) for column in columns]
    if titles[:2] == ["name", "value"]:
        scalars = {variable.name for variable in problem.variables if not variable.shape}
        rows = enumerate(zip(columns[0][1:], columns[1][1:]), first + 1)
        yield from (Entry(name, "", value, (k, 1)) for k, (name, value) in rows if name in scalars)
    names = {loosely(variable.name) for variable in problem.variables}
    others = [column for column, title in zip(columns, titles) if title not in names]
    for variable in problem.variables:
        if loosely(variable.name) in titles:
            column = titles.index(loosely(variable.name))
            values = columns[column][1:]
            indexes = _indexes(variable, others, len(values), cells)
            for row, (index, value) in enumerate(zip(indexes, values), first + 1):
                yield Entry(variable.name, index, value, (row, column))


def _indexes(
    variable: Variable, columns: list[tuple[str, ...]], count: int, cells: "Cells"
) -> list[str]:
    """Each row's index, from the first columns that fit the axes. They begin with their titles."""
    if not variable.axes:
        return [""] * (count == 1)
    chosen: list[tuple[str, ...]] = []
    for keys in (own for axis in variable.axes for own in keys_of(axis)):
        unused = (column for column in columns if not any(column is each for each in chosen))
        if column := next((each for each in unused if _fits(each[1:], keys)), None):
            chosen.append(column)
    if len(variable.axes) == 1 and not variable.axes[0].keys:
        return _places(variable, chosen[0] if chosen else ("",), count, cells)
    is_named = len(chosen) == sum(axis.width for axis in variable.axes)
    return list(map(", ".join, zip(*chosen)))[1:] if is_named else []


def _places(variable: Variable, column: tuple[str, ...], count: int, cells: "Cells") -> list[str]:
    """Each row's place in a list: a column's numbers if they count from 0, or the row's own."""
    title, *numbers = column
    in_order, is_whole = list(map(str, range(count))), count == len(variable.positions)
    is_distinct = len(set(numbers)) == len(numbers)
    is_an_index = loosely(title) in _INDEX_TITLES
    if "0" in numbers and (is_distinct or is_an_index or not is_whole):
        return numbers
    counts_from_one = [str(place + 1) for place in range(count)]
    is_data = not is_distinct or (is_whole and set(numbers) != set(counts_from_one))
    if not numbers or (is_whole and numbers == counts_from_one) or (is_data and not is_an_index):
        return in_order
    raise cells.error(
        0,
        f"the column '{title}' has no 0, so it could count {variable.name} from 0 or from 1",
        "Count from 0 and add the row for 0, or use the columns name, index and value.",
    )


def _fits(cells: Sequence[str], keys: Keys) -> bool:
    """Whether most of the cells are keys. Some may name what the problem no longer has."""
    return 2 * sum(cell in keys for cell in cells) > len(cells)


def _as_a_matrix(
    columns: list[tuple[str, ...]], first: int, title: str, problem: Problem
) -> Iterator[Entry]:
    """The entries of a sheet with one axis of a variable down its side, and one along its top."""
    side, top = columns[0][1:], [column[0] for column in columns[1:]]
    fitting = [
        variable
        for variable in problem.variables
        if len(keys := [own for axis in variable.axes for own in keys_of(axis)]) == 2
        if _fits(side, keys[0]) and _fits(top, keys[1])
    ]
    named = [each for each in fitting if loosely(each.name) == loosely(title)] or fitting
    for column, (head, *values) in enumerate(columns[1:] if len(named) == 1 else (), 1):
        for row, (key, value) in enumerate(zip(side, values), first + 1):
            yield Entry(named[0].name, f"{key}, {head}", value, (row, column))
