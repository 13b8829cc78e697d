"""The tables of a problem that asks for none: one for each index set, with all that is over it."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from afm_cli.language.errors import ExpressionError
from afm_cli.language.formulas import Formula
from afm_cli.language.names import Key, is_by_name
from afm_cli.language.values import Array, Expanded
from afm_cli.model.grid import plain
from afm_cli.model.problem import Axis, Problem
from afm_cli.reports.headings import Index, index_titles
from afm_cli.reports.settled import Evaluate, cell_of, settled_names
from afm_cli.reports.tables import Cell, Table


class _Group(NamedTuple):
    axes: tuple[Axis, ...]  # of its first variable, if it has one
    columns: dict[str, list[Cell]]


def default_tables(problem: Problem, evaluate: Evaluate) -> list[Table]:
    _, definitions, variables = problem.vocabulary
    names, axes = settled_names(problem, evaluate), {v.name: v.axes for v in problem.variables}
    groups: dict[tuple[Index, ...], _Group] = {}
    for name in (*variables, *definitions):
        if not isinstance(names[name], Formula) and (entries := dict(_entries(names[name]))):
            group = groups.setdefault(tuple(entries), _Group(axes.get(name, ()), {}))
            group.columns[name] = [_cell(entry, evaluate) for entry in entries.values()]
    scalars = groups.pop(((),), None)
    rows = [[name, cell] for name, (cell,) in scalars.columns.items()] if scalars else []
    tables = [_table(indexes, group, problem, evaluate) for indexes, group in groups.items()]
    return [Table("values", ["name", "value"], rows)] * bool(rows) + tables


def _entries(value: Expanded, index: Index = ()) -> Iterator[tuple[Index, Expanded]]:
    if not isinstance(value, Array):
        yield index, value
        return
    keys = value.keys.keys if is_by_name(value) else range(value.length)
    for key, item in zip(keys, value.items):
        yield from _entries(item, (*index, key))


def _cell(entry: Expanded, evaluate: Evaluate) -> Cell:
    with suppress(ExpressionError):
        return cell_of(entry, evaluate)
    return None


def _table(
    indexes: tuple[Index, ...], group: _Group, problem: Problem, evaluate: Evaluate
) -> Table:
    rank, parameters = max(map(len, indexes)), problem.vocabulary.parameters
    keys = [[_key_cell(key) for key in index] + [None] * (rank - len(index)) for index in indexes]
    source = parameters.get(group.axes[0].title) if len(group.axes) == 1 else None
    columns: dict[str, list[Cell]] = {}
    for title, column in source.columns().items() if isinstance(source, Array) else ():
        entries = dict(_entries(column))
        own = f"{title} (data)" if title in group.columns else title
        columns[own] = [_cell(entries[index], evaluate) for index in indexes]
    columns |= group.columns
    header = _distinct([*index_titles(indexes, group.axes, problem), *columns], rank)
    rows = [[*key, *cells] for key, cells in zip(keys, zip(*columns.values()))]
    name = " by ".join(axis.title for axis in group.axes if axis.title)
    return Table(name or next(iter(group.columns)), header, rows)


def _key_cell(key: Key) -> Cell:
    return key if isinstance(key, str) else plain(key)


def _distinct(header: list[str], keys: int) -> list[str]:
    """The first so many titles get a number where they repeat."""
    seen: dict[str, int] = defaultdict(int)
    titles = list(header)
    for k, title in enumerate(header[:keys]):
        seen[title] += 1
        titles[k] = f"{title} {seen[title]}" if header.count(title) > 1 else title
    return titles
