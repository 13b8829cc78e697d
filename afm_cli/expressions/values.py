"""What an expression expands to: one node, or nested lists of them."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

from afm_cli.expressions import build
from afm_cli.expressions.errors import ExpressionError
from afm_cli.expressions.tables import Table
from afm_cli.expressions.tree import Node, constant

Expanded: TypeAlias = "Node | list[Expanded]"


def scalar(value: Expanded) -> Node:
    if isinstance(value, list):
        raise ExpressionError(
            "a list stands where one number is needed",
            "Pick an entry, as in x[0], or combine them, as in sum(x). Write a half as 0.5.",
        )
    return value


def listed(value: Expanded) -> list[Expanded]:
    if not isinstance(value, list):
        raise ExpressionError(
            "one number stands where a list is needed", "Give an array, a list or range(n)."
        )
    return value


def leaves(value: Expanded) -> Iterator[Node]:
    if not isinstance(value, list):
        yield value
        return
    for item in value:
        if isinstance(item, list):
            yield from leaves(item)
        else:
            yield item


def whole_number(value: Expanded, what: str) -> int:
    node = scalar(value)
    if not build.is_constant(node):
        raise ExpressionError(f"{what} depends on a variable", "Use numbers and parameters only.")
    if type(node.value) is not int and node.value != int(node.value):
        raise ExpressionError(
            f"{what} is {float(node.value):g}, not a whole number", "Use // to divide down."
        )
    return int(node.value)


class Indexer:
    """Resolves x[i, j]. An index that depends on variables becomes a table look-up."""

    def __init__(self) -> None:
        self._tables: dict[tuple[Any, ...], Table] = {}
        self.entries_read = 0

    def __call__(self, name: str, array: Expanded, indices: Sequence[Node | slice]) -> Expanded:
        chosen = [i for i in indices if isinstance(i, Node) and i.op != "constant"]
        if not chosen:
            return self._pick(name, array, indices)
        if any(isinstance(index, slice) for index in indices):
            raise ExpressionError("a slice cannot join a variable index", "Use a generator.")
        spread = [slice(None) if index in chosen else index for index in indices]
        return self._look_up(name, self._pick(name, array, spread), chosen)

    def _pick(self, name: str, array: Expanded, indices: Sequence[Node | slice]) -> Expanded:
        for depth, index in enumerate(indices):
            if not isinstance(array, list):
                raise ExpressionError(
                    f"'{name}' has too many indices",
                    f"It takes {depth}." if depth else "It is one number, not an array.",
                )
            if isinstance(index, slice):
                for end in (index.start, index.stop):
                    if end is not None and not 0 <= end <= len(array):
                        raise _outside(name, end, len(array))
                rest = indices[depth + 1 :]
                self.entries_read += len(array[index])
                return [self._pick(name, row, rest) for row in array[index]]
            position = index.value if type(index.value) is int else whole_number(index, "the index")
            if not 0 <= position < len(array):
                raise _outside(name, position, len(array))
            array = array[position]
        return array

    def _look_up(self, name: str, array: Expanded, indices: list[Node]) -> Expanded:
        entries, offsets = [array], list[Node]()
        for index in indices:
            rows = [listed(entry) for entry in entries]
            length = _common_length(name, rows)
            if len(indices) > 1:  # each index has to be in range by itself
                index = self._table_node([constant(i) for i in range(length)], index)
            offsets = [build.multiply([constant(length), offset]) for offset in offsets] + [index]
            entries = [entry for row in rows for entry in row]
        return self._columns(name, entries, build.add(offsets))

    def _columns(self, name: str, entries: list[Expanded], index: Node) -> Expanded:
        if isinstance(entries[0], list):
            rows = [listed(entry) for entry in entries]
            columns = range(_common_length(name, rows))
            return [self._columns(name, [row[j] for row in rows], index) for j in columns]
        nodes = [scalar(entry) for entry in entries]
        if not all(map(build.is_constant, nodes)):
            raise ExpressionError(
                f"a variable may index a parameter only, and '{name}' holds variables",
                f"Write sum({name}[k] * (i == k) for k in range(len({name}))).",
            )
        return self._table_node(nodes, index)

    def _table_node(self, entries: list[Node], index: Node) -> Node:
        numbers = tuple(entry.value for entry in entries)
        table = self._tables.setdefault(numbers, Table(numbers))
        return build.operation("look_up", index, value=table)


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
