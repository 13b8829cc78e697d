"""Overrides one entry of a parameter, as in -p "margin['chair']=50"."""

from collections.abc import Sequence
from typing import Any

from afm_cli.formats.data.headed import Sheet
from afm_cli.formats.data.long_tables import LongTable
from afm_cli.formats.yaml.items import Item, SourceText, from_python
from afm_cli.formats.yaml.scope import Scope
from afm_cli.graph.nodes import Node
from afm_cli.language.errors import ExpressionError
from afm_cli.language.names import Key, Keyed, Keys, Text
from afm_cli.language.parser import Syntax
from afm_cli.language.values import Array, Expanded, whole_number


def override_entry(target: str, value: Any, scope: Scope) -> None:
    """Replaces one entry of a parameter, as `-p "cost[2]=5"` asks.

    `target` is the name of a parameter that is in the scope, with indexes.
    """
    item = Item(target, SourceText(f"--param {target}"))
    syntax, indexes = scope.parsed(item), list[Syntax]()
    while syntax.kind == "index":
        syntax, indexes = syntax.parts[0], [*syntax.parts[1:], *indexes]
    if syntax.kind != "name" or any(each.kind == "slice" for each in indexes):
        raise item.error("this is not one entry", "Write it as in margin['chair']=50.")
    new, names = from_python(value, f"--param {target}"), scope.expander.names
    is_a_name = isinstance(new.value, str) and scope.is_word(new)
    entry = Text(str(new.value), Keys([str(new.value)])) if is_a_name else scope.expand(new, "it")
    with scope.placing_errors(item):
        keys = [_key(index, scope) for index in indexes]
        names[syntax.value] = _with_entry(syntax.value, names[syntax.value], keys, entry)


def _key(index: Syntax, scope: Scope) -> Key:
    """A word needs no quotes, as a shell takes them away."""
    if index.kind == "name" and index.value not in scope.expander.names:
        return index.value
    value = scope.expander.value(index)
    if isinstance(value, Text):
        return value.text
    is_number = isinstance(value, Node) and value.op == "constant"
    return value.value if isinstance(value, Node) and is_number else whole_number(value, "an index")


def _with_entry(name: str, array: Expanded, keys: Sequence[Key], entry: Expanded) -> Expanded:
    if not keys:
        if isinstance(array, Array) != isinstance(entry, Array):
            cause = f"this puts a list and a number in each other's place in {name}"
            raise ExpressionError(cause, "Give an index for each level.")
        return entry
    if not isinstance(array, Array):
        raise ExpressionError(f"'{name}' has too many indices", "One number cannot be indexed.")
    if isinstance(array, Sheet | LongTable):
        header, *rest = _column_first(name, array, keys)
        column = array.column(header) if isinstance(array, Sheet) else array.entry(header, name)
        changed = _with_entry(name, column, rest, entry)
        assert isinstance(changed, Array)
        return array.with_column(header, changed)
    place, items = _place(name, array, keys[0]), list(array.items)
    items[place] = _with_entry(name, items[place], keys[1:], entry)
    return array.with_items(items)


def _column_first(name: str, table: Sheet | LongTable, keys: Sequence[Key]) -> Sequence[Key]:
    if isinstance(table, LongTable) or (isinstance(keys[0], str) and table.is_column(keys[0])):
        return keys
    if len(keys) != 2:
        raise ExpressionError(f"a cell of {name} takes two indexes", "Name its row and its column.")
    headers = list(table.columns())
    is_a_place = isinstance(keys[1], int) and 0 <= keys[1] < len(headers)
    return headers[int(keys[1])] if is_a_place else keys[1], keys[0]


def _place(name: str, array: Array, key: Key) -> int:
    if isinstance(array, Keyed) and (isinstance(key, str) or not array.has_positions):
        return array.keys.unique().place(key, f"'{name}'")
    if not isinstance(key, int) or not 0 <= key < array.length:
        cure = f"Indices count from 0, so the last is {name}[{array.length - 1}]."
        raise ExpressionError(f"'{name}' has no entry {key}", cure)
    return key
