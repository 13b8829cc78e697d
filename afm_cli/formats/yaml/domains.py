"""The keys of a variable that list things: `values`, `choices` and `over`."""

import math

from afm_cli.formats.data.long_tables import ByKeyRows, KeyRows, SparseArray
from afm_cli.formats.yaml.items import Item, NumberList
from afm_cli.formats.yaml.scope import Scope
from afm_cli.graph import build
from afm_cli.graph.nodes import Node
from afm_cli.graph.terms import Terms
from afm_cli.language import dates
from afm_cli.language.calendar import TimeKind
from afm_cli.language.names import Choice, Keyed, Keys, Settings, Text
from afm_cli.language.tokens import may_be_a_label
from afm_cli.language.values import Array, Expanded
from afm_cli.model.errors import ProblemError
from afm_cli.model.grid import Grid
from afm_cli.model.problem import Axis, Variable, in_rows, label


def catalogue(variable: Variable, item: Item, scope: Scope) -> Grid:
    name, rows = variable.name, scope.expand(item, "'values'")
    if isinstance(rows, Array) and not rows.has_positions:
        raise item.error(
            f"'values' of {name} is a table",
            "Write 'choices' for its names, or [k for k in table] for keys that are numbers.",
        )
    values = scope.numbers(item, f"'values' of {name}")
    if not values:
        raise item.error(f"{name} has no values", "List at least one.")
    if (
        isinstance(rows, Array)
        and rows.length > 1
        and all(isinstance(row, Array) for row in rows.items)
    ):
        is_written_out = isinstance(item.value, list) and all(
            isinstance(row.value, list) for row in item.value
        )
        if is_written_out or variable.shape[:1] == (rows.length,):
            raise item.error(
                f"'values' of {name} is a list of lists, but all its entries share one catalogue",
                "Give one flat list, or a variable for each list. To pick a row, use t[k].",
            )
    return Grid.of_values(values)


def choices_of(name: str, fields: dict[str, Item], scope: Scope) -> tuple[str, ...]:
    """Empty if the variable is a number."""
    if item := fields.get("choices"):
        if isinstance(item.value, list):
            names = [entry.text("a choice").strip() for entry in item.value]
        else:
            axis = _axis(item, scope)
            names = list(map(label, axis.keys or axis.labels)) if axis.width == 1 else []
        if not names or "" in names:
            raise item.error(
                f"{name} has no choices, or an empty one",
                "List names, or name a table whose rows have names.",
            )
        return tuple(dict.fromkeys(names))
    item = fields.get("values")
    if item is None or isinstance(item, NumberList) or not isinstance(item.value, list):
        return ()
    texts = [as_text(entry, scope) for entry in item.value]
    if any(texts) and not all(texts):
        entry = next(entry for entry, text in zip(item.value, texts) if text)
        if not scope.is_word(entry) and any(sign in str(entry.value) for sign in "-%/(*+"):
            scope.expand(entry, "a value")  # its own error says more
        number = item.value[texts.index("")].value
        shown = f"{number}, which is a number" if isinstance(number, str) else "a list"
        raise entry.error(
            f"'values' of {name} mixes the text '{entry.value}' with {shown}",
            "Check the spelling. If all are names, write {choices: [a, b, e]}.",
        )
    return tuple(dict.fromkeys(filter(None, texts)))


def as_text(entry: Item, scope: Scope) -> str:
    """An entry of a catalogue as a name. Empty if it is a number."""
    if isinstance(entry, NumberList) or not isinstance(entry.value, str):
        return ""
    if may_be_a_label(entry.value):
        return entry.value.strip()
    try:
        value = scope.expand(entry, "a value")
    except ProblemError:
        return entry.value.strip()
    if isinstance(value, Text):
        return value.text
    is_number = (
        build.is_constant(value)
        if isinstance(value, Node)
        else isinstance(value, Array) and value.has_positions
    )
    return "" if is_number else entry.value.strip()


def axes_over(name: str, item: Item, scope: Scope) -> tuple[Axis, ...]:
    """A table, a list of tables and counts for a matrix, or a list of names."""
    if not isinstance(item.value, list):
        axes = [_axis(item, scope)]
    elif _are_axes(item.value, scope):
        axes = [_axis(entry, scope, may_be_count=True) for entry in item.value]
    else:
        names = tuple(dict.fromkeys(entry.text("a name").strip() for entry in item.value))
        axes = [Axis(len(names), names, has_positions=False)]
    return tuple(axes)


def _are_axes(entries: list[Item], scope: Scope) -> bool:
    """Whether each is a table or a number, and not all are numbers."""
    values = []
    for entry in entries:
        try:
            values.append(_table(entry, scope))
        except ProblemError:
            return False
    are_sizes = all(
        isinstance(value, Array) or (isinstance(value, Node) and build.is_constant(value))
        for value in values
    )
    return are_sizes and any(isinstance(value, Array) for value in values)


def _table(item: Item, scope: Scope) -> Expanded:
    is_list = not isinstance(item, NumberList) and isinstance(item.value, list)
    if is_list and isinstance(item.value, list) and all(map(scope.is_word, item.value)):
        return Array([Text(str(entry.value)) for entry in item.value])
    return scope.expand(item, "the table")


def _axis(item: Item, scope: Scope, may_be_count: bool = False) -> Axis:
    is_named = isinstance(item.value, str) and item.value in scope.expander.names
    return _untitled_axis(item, scope, may_be_count)._replace(
        title=str(item.value) if is_named else ""
    )


def _untitled_axis(item: Item, scope: Scope, may_be_count: bool) -> Axis:
    table = _table(item, scope)
    if may_be_count and isinstance(table, Node):
        if table.denominator != 1 or table.value < 0:
            raise item.error(
                f"'{item.value}' is no count", "Use a whole number, or a list of names."
            )
        return Axis(int(table.value))
    if isinstance(table, ByKeyRows):
        return Axis(
            len(rows := tuple(table.key_rows.rows)), rows, False, width=table.key_rows.width
        )
    if not isinstance(table, Array):
        raise item.error(
            f"'{item.value}' is not a table with a name for each row",
            "Name a table with keys, a data file or a list of names. For a count, write 'size'.",
        )
    if isinstance(table, Keyed):
        keys = () if table.keys.repeat else tuple(table.keys.keys)
        if table.has_only_labels:
            return Axis(table.length, labels=tuple(map(label, keys)))
        return Axis(table.length, keys, table.has_positions)
    texts = [] if table.is_bulk else [each.text for each in table.items if isinstance(each, Text)]
    if len(texts) == table.length:
        return Axis(len(names := tuple(dict.fromkeys(texts))), names)
    return Axis(table.length)


def value_of(variable: Variable, nodes: list[Node]) -> Expanded:
    """What the variable's name stands for in an expression."""
    among = (
        Settings(variable.choices, variable.meanings)
        if variable.meanings
        else Keys(variable.choices)
    )
    date_kind = variable.time_kind if variable.time_kind is not TimeKind.CLOCK else None
    has_names = any(axis.keys or axis.labels or axis.width > 1 for axis in variable.axes)
    if variable.shape and nodes and not (variable.choices or date_kind or has_names):
        return Array(Terms.of(nodes).reshape(*variable.shape))
    entries: list[Expanded] = list(nodes)
    if among.keys:
        entries = [Choice(variable.name, node, among, is_declared=True) for node in nodes]
    elif date_kind:
        entries = [dates.date_of(date_kind, node) for node in nodes]
    for depth, axis in reversed(list(enumerate(variable.axes))):
        rows = in_rows(entries, axis.length, math.prod(variable.shape[:depth]))
        if axis.width > 1:
            key_rows = KeyRows(
                variable.name, [k for k in axis.keys if isinstance(k, tuple)], axis.width
            )
            entries = [SparseArray(key_rows, row) for row in rows]
        else:
            names = Keys([k for k in axis.keys if not isinstance(k, tuple)] or axis.labels)
            entries = [_along(axis, names, row) for row in rows]
    return entries[0]


def _along(axis: Axis, names: Keys, entries: list[Expanded]) -> Array:
    if not names.keys:
        return Array(entries)
    array = Keyed(entries, names, axis.has_positions)
    array.has_only_labels = not axis.keys
    return array
