"""Reads `reports`: the tables and charts that a solution is to be shown in."""

from collections.abc import Collection

from afm_cli.formats.yaml.items import Item
from afm_cli.formats.yaml.scope import Scope
from afm_cli.language.errors import did_you_mean
from afm_cli.model.errors import ProblemError
from afm_cli.model.reports import Chart, Phrase, Pivot, ReportPlan, SortKey

# The roles of each chart's columns: those that it needs, and those that it may have.
CHARTS = {
    "gantt": (("row", "from", "to"), ("label", "series")),
    "map": (("x", "y"), ("line", "label")),
    "lines": (("x", "y"), ("series",)),
    "bars": (("x", "y"), ("series",)),
}
CLOSED = "closed"
PIVOT_KEYS = ("rows", "columns", "cells")
KEYS = ("for", "columns", "sort", "pivot", *CHARTS)
_EXAMPLE = 'plan: {for: o in orders, columns: {order: o, line: "line[o]"}}'


def read_reports(section: Item, scope: Scope) -> tuple[ReportPlan, ...]:
    entries = section.mapping("'reports'", _EXAMPLE)
    return tuple(_report(name, item, scope) for name, item in entries.items())


def _report(name: str, item: Item, scope: Scope) -> ReportPlan:
    fields = item.fields(f"the report {name}", KEYS, _EXAMPLE)
    if "columns" not in fields or not fields["columns"].value:
        raise item.key_error(f"the report {name} has no 'columns'", f"Write {_EXAMPLE}")
    columns = {
        title: Phrase(scope.parsed(each, f"the column {title}"), each.place())
        for title, each in fields["columns"].mapping("'columns'", "{order: o}").items()
    }
    if not columns:
        raise item.key_error(f"the report {name} has no 'columns'", f"Write {_EXAMPLE}")
    return ReportPlan(
        name,
        _loop(fields["for"], scope) if "for" in fields else None,
        columns,
        _sort_keys(fields["sort"], columns) if "sort" in fields else (),
        _pivot(fields["pivot"], columns) if "pivot" in fields else None,
        tuple(_chart(kind, fields[kind], columns) for kind in fields if kind in CHARTS),
    )


def _loop(item: Item, scope: Scope) -> Phrase:
    text = item.text("'for'").strip().removeprefix("for ")
    try:
        syntax = scope.parsed(Item(f"0 for {text}", item.source))
    except ProblemError as error:
        cure = "Write for: o in orders. Inside { }, put it in quotes."
        raise item.error(error.cause, cure) from None
    if syntax.kind != "generator":
        raise item.error("'for' takes one loop or several, and nothing else", "Remove the rest.")
    return Phrase(syntax, item.place())


def _listed(item: Item) -> list[Item]:
    return item.value if isinstance(item.value, list) and item.value else [item]


def _column(item: Item, title: str, columns: Collection[str]) -> str:
    if title not in columns:
        cure = did_you_mean(title, columns) or f"Its columns are {', '.join(columns)}."
        raise item.error(f"the report has no column '{title}'", cure)
    return title


def _columns(item: Item, columns: Collection[str]) -> tuple[str, ...]:
    return tuple(_column(each, each.text("a column").strip(), columns) for each in _listed(item))


def _sort_keys(item: Item, columns: Collection[str]) -> tuple[SortKey, ...]:
    """A minus sign before a column sorts it from the greatest down."""
    keys = []
    for each in _listed(item):
        title = each.text("a column").strip()
        is_falling = title not in columns and title.startswith("-")
        keys.append(SortKey(_column(each, title[is_falling:], columns), is_falling))
    return tuple(keys)


def _roles(
    what: str, item: Item, roles: tuple[tuple[str, ...], tuple[str, ...]], columns: Collection[str]
) -> dict[str, tuple[str, ...]]:
    needed, optional = roles
    example = f"{what}: {{{', '.join(f'{role}: COLUMN' for role in needed)}}}"
    fields = item.fields(f"'{what}'", (*needed, *optional), example)
    if missing := [role for role in needed if role not in fields]:
        raise item.key_error(f"'{what}' has no '{missing[0]}'", f"Write {example}")
    return {role: _columns(each, columns) for role, each in fields.items()}


def _pivot(item: Item, columns: Collection[str]) -> Pivot:
    roles = _roles("pivot", item, (PIVOT_KEYS, ()), columns)
    if len(roles["cells"]) > 1:
        raise item.error("a pivot shows one column in its cells", "Write a report for each.")
    return Pivot(roles["rows"], roles["columns"], roles["cells"][0])


def _chart(kind: str, item: Item, columns: Collection[str]) -> Chart:
    written = item.mapping(f"'{kind}'", "{x: east, y: north}")
    closing = written.get(CLOSED) if kind == "map" else None
    if closing and closing.text("'closed'").lower() not in ("true", "false"):
        raise closing.error(
            "'closed' must be true or false", "With true, a line ends at its start."
        )
    others = Item({key: each for key, each in written.items() if each is not closing}, item.source)
    others.key = item.key
    roles = _roles(kind, others, CHARTS[kind], columns)
    for role, own in roles.items():
        if len(own) > 1 and (role != "y" or kind == "map"):
            raise item.error(f"'{role}' of {kind} takes one column", "Keep one.")
    return Chart(kind, roles, is_closed=bool(closing and str(closing.value).lower() == "true"))
