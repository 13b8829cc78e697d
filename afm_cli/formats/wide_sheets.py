"""Finds the variables' values in sheets that have a row for each name, or are a report."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import TYPE_CHECKING

from afm_cli.expressions.names import Keys, loosely
from afm_cli.expressions.parser import Syntax
from afm_cli.formats.plans import Entry, sheet_title, value_in
from afm_cli.model.problem import Axis, Problem, Variable, label
from afm_cli.model.reports import ReportPlan

if TYPE_CHECKING:
    from afm_cli.formats.data.cells import Cells

Row = dict[str, str]  # by the column's title

_TITLE_ROWS = 5  # that may stand above the header


def entries_in(cells: "Cells", title: str, problem: Problem) -> list[Entry]:
    """A sheet with a report's name and header is read as that report."""
    for plan in problem.reports:
        if loosely(sheet_title(plan.name)) == loosely(title) and (rows := _rows_of(plan, cells)):
            return _filled(cells, _of_a_report(plan, rows, problem))
    for first in range(min(_TITLE_ROWS, len(cells.rows))):
        header, *body = cells.rows[first:]
        columns = list(zip_longest(header, *body, fillvalue=""))
        found = [*_by_columns(columns, problem)] or [*_as_a_matrix(columns, title, problem)]
        if found:
            return _filled(cells, iter(found))
    return []


def _filled(cells: "Cells", entries: Iterator[Entry]) -> list[Entry]:
    return [each._replace(value=value_in(cells, each.value)) for each in entries if each.value]


def _rows_of(plan: ReportPlan, cells: "Cells") -> list[Row]:
    """With a pivot undone. Empty if the sheet is laid out in another way."""
    header, pivot = cells.rows[0], plan.pivot
    rows = [dict(zip_longest(header, row[: len(header)], fillvalue="")) for row in cells.rows[1:]]
    if not pivot:
        return rows if set(plan.columns) <= set(header) else []
    if header[: len(pivot.rows)] != list(pivot.rows):
        return []
    tops = {
        top: dict(zip_longest(pivot.columns, top.split(" ", len(pivot.columns) - 1), fillvalue=""))
        for top in header[len(pivot.rows) :]
    }
    return [row | keys | {pivot.cells: row[top]} for row in rows for top, keys in tops.items()]


def _of_a_report(plan: ReportPlan, rows: list[Row], problem: Problem) -> Iterator[Entry]:
    """From each column that is one entry of a variable, whose indexes other columns show."""
    syntaxes = {title: _unwrapped(phrase.syntax) for title, phrase in plan.columns.items()}
    showing = {
        s.value: title for title, s in syntaxes.items() if s.kind == "name" and title in rows[0]
    }
    names = {variable.name for variable in problem.variables}
    for title, syntax in syntaxes.items():
        array, *indexes = syntax.parts if syntax.kind == "index" else (syntax,)
        keys = [showing.get(index.value) if index.kind == "name" else None for index in indexes]
        if array.kind == "name" and array.value in names and title in rows[0] and all(keys):
            for row in rows:
                yield Entry(array.value, ", ".join(row[str(key)] for key in keys), row[title])


def _unwrapped(syntax: Syntax) -> Syntax:
    is_a_time = syntax.kind == "call" and syntax.value == "as_time" and len(syntax.parts) == 1
    return syntax.parts[0] if is_a_time else syntax


def _by_columns(columns: list[tuple[str, ...]], problem: Problem) -> Iterator[Entry]:
    """From each column that has a variable's name. Other columns say which entry a row is."""
    titles = [loosely(column[0]) for column in columns]
    if titles[:2] == ["name", "value"]:
        scalars = {variable.name for variable in problem.variables if not variable.shape}
        rows = zip(columns[0][1:], columns[1][1:])
        yield from (Entry(name, "", value) for name, value in rows if name in scalars)
    names = {loosely(variable.name) for variable in problem.variables}
    others = [column[1:] for column, title in zip(columns, titles) if title not in names]
    for variable in problem.variables:
        if loosely(variable.name) in titles:
            values = columns[titles.index(loosely(variable.name))][1:]
            for index, value in zip(_indexes(variable, others, len(values)), values):
                yield Entry(variable.name, index, value)


def _indexes(variable: Variable, columns: list[tuple[str, ...]], count: int) -> list[str]:
    """Each row's index, from the first columns that fit the axes, or else from its place."""
    chosen: list[tuple[str, ...]] = []
    for keys in (own for axis in variable.axes for own in _keys_of(axis)):
        unused = (column for column in columns if not any(column is each for each in chosen))
        if column := next((each for each in unused if _fits(each, keys)), None):
            chosen.append(column)
    indexes = list(map(", ".join, zip(*chosen)))
    is_named = len(chosen) == sum(axis.width for axis in variable.axes)
    is_a_list = len(variable.axes) == 1 and not variable.axes[0].keys
    if not variable.axes:
        return [""] * (count == 1)
    if is_a_list and ("0" not in indexes or len(set(indexes)) < count):
        return list(map(str, range(count)))
    return indexes if is_named else []


def _keys_of(axis: Axis) -> list[Keys]:
    """For each part of its keys."""
    rows = (key if isinstance(key, tuple) else (key,) for key in axis.keys or range(axis.length))
    return [Keys(list(dict.fromkeys(map(label, part)))) for part in zip(*rows)]


def _fits(cells: Sequence[str], keys: Keys) -> bool:
    """Whether most of the cells are keys. Some may name what the problem no longer has."""
    return 2 * sum(cell in keys for cell in cells) > len(cells)


def _as_a_matrix(columns: list[tuple[str, ...]], title: str, problem: Problem) -> Iterator[Entry]:
    """From a sheet with one axis of a variable down its side, and the other along its top."""
    side, top = columns[0][1:], [column[0] for column in columns[1:]]
    fitting = [
        variable
        for variable in problem.variables
        if len(keys := [own for axis in variable.axes for own in _keys_of(axis)]) == 2
        if _fits(side, keys[0]) and _fits(top, keys[1])
    ]
    named = [each for each in fitting if loosely(each.name) == loosely(title)] or fitting
    for head, *values in columns[1:] if len(named) == 1 else ():
        for key, value in zip(side, values):
            yield Entry(named[0].name, f"{key}, {head}", value)
