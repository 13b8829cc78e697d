"""A solution as people read it: scalars side by side, names beside values, a matrix as a table."""

from collections.abc import Collection
from typing import Any

from afm_cli.cli.text import clipped, one_line
from afm_cli.formats.solutions import entries_of
from afm_cli.language.calendar import time_text
from afm_cli.model.problem import Labelled, Minutes, Solution, WholeMinutes

_LONG = 12  # entries, from which a 0/1 array shows only those that are on
_SPARSE = 5  # entries for each that is not 0
_WIDEST_NAME = 28


def assignments(solution: Solution, width: int) -> str:
    """Every value in full."""
    lines: list[str] = []
    is_open = False
    for name, value in solution.items():
        is_scalar, text = not isinstance(value, list | dict), f"{name} = {shown_value(value)}"
        if is_scalar and is_open and len(lines[-1]) + len(text) + 2 <= width:
            lines[-1] += f", {text}"
        else:
            lines += [text] if is_scalar else _array(name, _by_label(value), width)
        is_open = is_scalar
    return "\n".join(lines)


def shown_value(value: Any) -> str:
    if isinstance(value, WholeMinutes | Minutes):
        return time_text(value)
    return "undefined" if value is None else one_line(str(value))


def _items(value: Any) -> list[tuple[str, Any]]:
    pairs = value.items() if isinstance(value, dict) else enumerate(value)
    return [(clipped(str(key), _WIDEST_NAME), entry) for key, entry in pairs]


def _keys(value: Any) -> Collection[Any]:
    return value.keys() if isinstance(value, dict) else range(len(value))


def _by_label(value: Any) -> Any:
    if isinstance(value, Labelled):
        return dict(zip(value.labels, map(_by_label, value)))
    if isinstance(value, dict):
        return {key: _by_label(entry) for key, entry in value.items()}
    return list(map(_by_label, value)) if isinstance(value, list) else value


def _array(name: str, value: Any, width: int) -> list[str]:
    if not (entries := list(entries_of(value))):
        return [f"{name} has no entries"]
    rank = len(entries[0][0])
    table = _table(name, value) if rank == 2 else []
    fits = bool(table) and max(map(len, table)) <= width
    if not fits and len(entries) > _LONG and (brief := _if_mostly_zero(name, entries)):
        return [brief]
    if rank > 1:
        return (
            table
            if fits
            else [
                line for key, row in _items(value) for line in _array(f"{name}[{key}]", row, width)
            ]
        )
    if isinstance(value, list):
        return [f"{name} = [{', '.join(map(shown_value, value))}]"]
    return [f"{name}:", *_aligned([[key, shown_value(entry)] for key, entry in _items(value)])]


def _if_mostly_zero(name: str, entries: list[tuple[tuple[str, ...], Any]]) -> str:
    """Just the other entries; or for an array of 0 and 1, the places of the ones."""
    others = {
        index[0] if len(index) == 1 else f"({', '.join(index)})": entry
        for index, entry in entries
        if entry != 0
    }
    count = f"{len(others)} of {len(entries)}"
    if len({entry for _, entry in entries}) == 1:
        return f"{name} is {shown_value(entries[0][1])} in all {len(entries)} entries"
    if set(others.values()) == {1}:
        return f"{name} is 1 at {count}: {one_line(', '.join(others))}"
    if len(others) * _SPARSE > len(entries):
        return ""
    listed = ", ".join(f"{place} = {shown_value(entry)}" for place, entry in others.items())
    return f"{name} is 0 but at {count}: {one_line(listed)}"


def _table(name: str, value: Any) -> list[str]:
    rows = _items(value)
    columns = list(dict.fromkeys(key for _, row in rows for key in _keys(row)))
    header = ["", *(clipped(str(key), _WIDEST_NAME) for key in columns)]
    body = (
        [key, *(shown_value(row[k]) if k in _keys(row) else "" for k in columns)]
        for key, row in rows
    )
    return [f"{name}:", *_aligned([header, *body])]


def _aligned(rows: list[list[str]]) -> list[str]:
    first, *rest = (max(map(len, column)) for column in zip(*rows))
    cells = (["", row[0].ljust(first), *map(str.rjust, row[1:], rest)] for row in rows)
    return ["  ".join(row).rstrip() for row in cells]
