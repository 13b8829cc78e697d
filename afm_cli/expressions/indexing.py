"""Resolves x[i, j] and x[a:b]. An index that depends on variables becomes a table look-up."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

from afm_cli.expressions import build
from afm_cli.expressions.errors import ExpressionError
from afm_cli.expressions.graph import Node, constant
from afm_cli.expressions.values import Expanded, listed, scalar, whole_number
from afm_cli.operators.numbers import Number
from afm_cli.operators.tables import Table

ENTRIES_PER_NODE = 8  # against the limit on nodes, copying an entry is cheap
_Columns: TypeAlias = "Table | list[_Columns]"


class _Layout(NamedTuple):
    """The part of an array that variable indices choose from, flattened for one offset."""

    array: Expanded  # kept, so that its id stays its own
    positions: list[Table]  # the values that each variable index may take
    columns: _Columns  # several where the indices pick a whole row


class Indexer:
    def __init__(self, spend: Callable[[int], None]) -> None:
        self._spend = spend
        self._tables: dict[tuple[Number, ...], Table] = {}
        self._layouts: dict[tuple[Any, ...], _Layout] = {}
        self._copied = 0  # entries not yet counted as a node

    def __call__(self, name: str, array: Expanded, indices: Sequence[Node | slice]) -> Expanded:
        self._copied = 0
        chosen = [i for i in indices if isinstance(i, Node) and i.op != "constant"]
        if not chosen:
            return self._pick(name, array, indices)
        nodes = [index for index in indices if isinstance(index, Node)]
        if len(nodes) < len(indices):
            raise ExpressionError("a slice cannot join a variable index", "Use a generator.")
        key = id(array), *(None if node in chosen else node.value for node in nodes)
        if key not in self._layouts:
            spread = [slice(None) if node in chosen else node for node in nodes]
            part = self._pick(name, array, spread)
            self._layouts[key] = _Layout(array, *self._flatten(name, part, len(chosen)))
        layout = self._layouts[key]
        return _look_up(layout.columns, _offset(chosen, layout.positions))

    def _pick(self, name: str, array: Expanded, indices: Sequence[Node | slice]) -> Expanded:
        for depth, index in enumerate(indices):
            if not isinstance(array, list):
                raise ExpressionError(
                    f"'{name}' has too many indices",
                    f"It takes {depth}." if depth else "It is one number, not an array.",
                )
            if isinstance(index, slice):
                rows, rest = self._slice(name, array, index), indices[depth + 1 :]
                return [self._pick(name, row, rest) for row in rows] if rest else rows
            position = index.value if type(index.value) is int else whole_number(index, "the index")
            if not 0 <= position < len(array):
                raise _outside(name, position, len(array))
            array = array[position]
        return array

    def _slice(self, name: str, array: list[Expanded], index: slice) -> list[Expanded]:
        for end in (index.start, index.stop):
            if end is not None and not 0 <= end <= len(array):
                raise _outside(name, end, len(array))
        rows = array if index == slice(None) else array[index]
        nodes, self._copied = divmod(self._copied + len(rows), ENTRIES_PER_NODE)
        self._spend(nodes)
        return rows

    def _flatten(self, name: str, array: Expanded, depth: int) -> tuple[list[Table], _Columns]:
        entries, positions = [array], []
        for _ in range(depth):
            rows = [listed(entry) for entry in entries]
            positions.append(self._table(tuple(range(_common_length(name, rows)))))
            entries = [entry for row in rows for entry in row]
        return positions, self._columns(name, entries)

    def _columns(self, name: str, entries: list[Expanded]) -> _Columns:
        if isinstance(entries[0], list):
            rows = [listed(entry) for entry in entries]
            columns = range(_common_length(name, rows))
            return [self._columns(name, [row[j] for row in rows]) for j in columns]
        nodes = [scalar(entry) for entry in entries]
        if not all(map(build.is_constant, nodes)):
            raise ExpressionError(
                f"a variable may index a parameter only, and '{name}' holds variables",
                f"Write sum({name}[k] * (i == k) for k in range(len({name}))).",
            )
        return self._table(tuple(node.value for node in nodes))

    def _table(self, numbers: tuple[Number, ...]) -> Table:
        return self._tables.setdefault(numbers, Table(numbers))


def _offset(indices: list[Node], positions: list[Table]) -> Node:
    terms: list[Node] = []
    for index, allowed in zip(indices, positions):
        if len(indices) > 1:  # each index has to be in range by itself
            index = build.operation("look_up", index, value=allowed)
        terms = [build.multiply([constant(len(allowed)), term]) for term in terms] + [index]
    return build.add(terms)


def _look_up(columns: _Columns, offset: Node) -> Expanded:
    if isinstance(columns, list):
        return [_look_up(column, offset) for column in columns]
    return build.operation("look_up", offset, value=columns)


def _common_length(name: str, rows: list[list[Expanded]]) -> int:
    lengths = {len(row) for row in rows}
    if len(lengths) != 1 or 0 in lengths:
        raise ExpressionError(
            f"the rows of '{name}' are empty or differ in length",
            "A variable can only index a full table.",
        )
    return lengths.pop()


def _outside(name: str, position: int, length: int) -> ExpressionError:
    shown = position if abs(position) < 10**18 else "this large"
    return ExpressionError(
        f"index {shown} is outside '{name}', which has {length} entries",
        f"Indices count from 0, so the last is {name}[{length - 1}].",
    )
