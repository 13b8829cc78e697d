"""`in` between constants as one look-up, since a filter may ask it very often."""

from collections.abc import Hashable
from weakref import WeakKeyDictionary

from afm_cli.graph.nodes import Node
from afm_cli.language.calendar import is_moment
from afm_cli.language.names import Key, Keyed, Text, loosely
from afm_cli.language.values import Array, Expanded

_WIDEST_ROW = 20
_members: "WeakKeyDictionary[Array, frozenset[Hashable] | None]" = WeakKeyDictionary()
_groups: "WeakKeyDictionary[Array, dict[int, dict[Key, list[Expanded]]]]" = WeakKeyDictionary()


def looked_up(value: Expanded, table: Expanded) -> bool | None:
    """Whether the table holds the value or the row. None if that takes comparisons."""
    if not isinstance(table, Array) or (wanted := _identity(value)) is None:
        return None
    if isinstance(wanted, tuple) and table.has_key_tuples:
        return table.has_row(wanted)
    if isinstance(table, Keyed) and (isinstance(wanted, tuple) or table.has_key_tuples):
        return None  # a row's name may be a part of it
    entries = table.turns()
    if entries not in _members:
        _members[entries] = _members_of(entries)
    members = _members[entries]
    if not members or _shape(wanted) != _shape(next(iter(members))):
        return None
    if wanted in members or not _has_text(wanted):
        return wanted in members
    return False if _is_exact(value) and _is_exact(entries.items[0]) else None


def rows_that_may_match(row: Array, table: Array) -> list[Expanded]:
    """The table's rows that agree with this one in a constant part, as p in `(p, who[p])`."""
    rows = table.items
    for place, part in enumerate(row.items):
        if (key := _key(part)) is not None and not (isinstance(key, str) and is_moment(key)):
            if place not in (groups := _groups.setdefault(table, {})):
                groups[place] = _grouped(table.items, place, row.length)
            rows = min(rows, groups[place].get(loosely(key), rows), key=len)
    return rows


def _grouped(rows: list[Expanded], place: int, width: int) -> dict[Key, list[Expanded]]:
    """The rows, grouped by what they hold at one place.

    Empty unless each holds a whole number or a name there.
    """
    groups: dict[Key, list[Expanded]] = {}
    for row in rows:
        key = _key(row.items[place]) if isinstance(row, Array) and row.length == width else None
        if key is None or (isinstance(key, str) and is_moment(key)):
            return {}
        groups.setdefault(loosely(key), []).append(row)
    return groups


def _members_of(entries: Array) -> frozenset[Hashable] | None:
    """The entries as a set. None unless all are alike: integers, names, or rows of those."""
    members = frozenset(map(_identity, entries.items))
    is_alike = None not in members and len(set(map(_shape, members))) == 1
    return members if is_alike else None


def _identity(value: Expanded) -> "Key | tuple[Key, ...] | None":
    if isinstance(value, Array):
        keys = [key for key in map(_key, value.items[:_WIDEST_ROW]) if key is not None]
        return tuple(keys) if len(keys) == value.length else None
    return _key(value)


def _key(value: Expanded) -> Key | None:
    if isinstance(value, Node):
        return value.value if value.op == "constant" and value.denominator == 1 else None
    return value.text if isinstance(value, Text) else None


def _shape(member: Hashable) -> Hashable:
    return tuple(map(_shape, member)) if isinstance(member, tuple) else isinstance(member, str)


def _has_text(member: Hashable) -> bool:
    return any(map(_has_text, member)) if isinstance(member, tuple) else isinstance(member, str)


def _is_exact(value: Expanded) -> bool:
    """Whether its texts come from data, and so equal no others than themselves."""
    if isinstance(value, Array):
        return all(map(_is_exact, value.items))
    return not isinstance(value, Text) or (value.among is not None and not value.sure_moment)
