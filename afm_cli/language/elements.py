"""The entry of a list or a matrix at indices that depend on variables.

Among numbers that is a look-up in a table. Among variables or expressions it is an element.
"""

from collections.abc import Callable
from functools import partial

from afm_cli.graph import build
from afm_cli.graph.nodes import Node, constant
from afm_cli.graph.terms import Terms
from afm_cli.language import dates
from afm_cli.language.blanks import Unlimited, is_infinite
from afm_cli.language.calendar import TimeKind
from afm_cli.language.errors import ExpressionError
from afm_cli.language.names import Choice, Keyed, Numbering, Text
from afm_cli.language.values import Array, Expanded, Missing, single
from afm_cli.operators.tables import Table

Selector = Callable[[list[Node]], Expanded]


def selector(name: str, array: Array, rank: int, spend_cells: Callable[[float], None]) -> Selector:
    """What looks up variable indexes in an array's first `rank` levels."""
    terms = array.terms
    if (
        terms is not None
        and terms.weights.size
        and terms.weights.ndim == rank
        and not terms.factors
    ):
        return partial(_look_up, terms.table())
    shape, entries = _flattened(name, array, rank)
    return _among(name, shape, entries, spend_cells)


def _flattened(name: str, array: Array, rank: int) -> tuple[list[int], list[Expanded]]:
    shape, entries = [], list[Expanded]([array])
    for _ in range(rank):
        shape.append(length := _common_length(name, entries))
        entries = [entry for row in entries for entry in _items(row, length)]
    return shape, entries


def _common_length(name: str, rows: list[Expanded]) -> int:
    present = [row for row in rows if not isinstance(row, Missing)]
    lengths = {row.length if isinstance(row, Array) else 0 for row in present}
    if len(lengths) != 1 or 0 in lengths:
        raise ExpressionError(
            f"the rows of '{name}' are empty or differ in length",
            "A variable can only index a full table.",
        )
    return lengths.pop()


def _items(row: Expanded, length: int) -> list[Expanded]:
    return row.items if isinstance(row, Array) else [row] * length


def _among(
    name: str, shape: list[int], entries: list[Expanded], spend_cells: Callable[[float], None]
) -> Selector:
    if any(isinstance(entry, Array) for entry in entries):
        return _among_rows(name, shape, entries, spend_cells)
    if any(isinstance(entry, Unlimited) for entry in entries):
        return _among_limits(name, shape, entries, spend_cells)
    if any(isinstance(entry, dates.OpenDate) for entry in entries):
        kind, days = dates.all_dates(entries) or (TimeKind.DATE, [])
        select_day = _among(name, shape, list(days), spend_cells)
        return lambda indices: dates.date_of(kind, single(select_day(indices)))
    has_numbers = any(isinstance(entry, Node) for entry in entries)
    if not has_numbers and any(isinstance(entry, Text | Choice) for entry in entries):
        return _among_names(name, shape, entries, spend_cells)
    nodes = [build.UNDEFINED if isinstance(entry, Missing) else single(entry) for entry in entries]
    if all(build.is_constant(node) or node is build.UNDEFINED for node in nodes):
        return _among_numbers(shape, nodes)

    def select(indices: list[Node]) -> Node:
        spend_cells(len(nodes))
        chosen = nodes
        for index, length in zip(indices[::-1], shape[::-1]):
            rows = (chosen[first : first + length] for first in range(0, len(chosen), length))
            chosen = [build.element(index, row) for row in rows]
        return chosen[0]

    return select


def _among_rows(
    name: str, shape: list[int], rows: list[Expanded], spend_cells: Callable[[float], None]
) -> Selector:
    """The row that is chosen is a list of its chosen entries."""
    length, first = _common_length(name, rows), next(row for row in rows if isinstance(row, Array))
    if isinstance(first, Keyed) and not first.has_positions:
        columns = [
            [row.entry(key, name) if isinstance(row, Keyed) else row for row in rows]
            for key in first.keys.keys
        ]
    else:
        columns = list(map(list, zip(*(_items(row, length) for row in rows))))
    selectors = [_among(name, shape, column, spend_cells) for column in columns]

    def select(indices: list[Node]) -> Array:
        entries = [each(indices) for each in selectors]
        return first.with_items(entries)

    return select


def _among_names(
    name: str, shape: list[int], entries: list[Expanded], spend_cells: Callable[[float], None]
) -> Selector:
    """The entry that is chosen is a choice among all the names that the entries can have."""
    numbering = Numbering()
    nodes = [
        numbering.of(entry) if isinstance(entry, Text | Choice) else entry for entry in entries
    ]
    select, among = _among(name, shape, nodes, spend_cells), numbering.names
    return lambda indices: Choice(f"{name}[...]", single(select(indices)), among)


def _among_limits(
    name: str, shape: list[int], entries: list[Expanded], spend_cells: Callable[[float], None]
) -> Selector:
    """The entry that is chosen is infinite or a number, and each of the two has its own table."""
    first = next(entry for entry in entries if isinstance(entry, Unlimited))
    is_open = [is_infinite(entry, first.sign) for entry in entries]
    stand_in = next((entry for entry, is_left in zip(entries, is_open) if not is_left), constant(0))
    if isinstance(stand_in, Unlimited):
        raise stand_in.error()
    guards = _among(name, shape, [constant(int(each)) for each in is_open], spend_cells)
    finite = [stand_in if is_left else entry for entry, is_left in zip(entries, is_open)]
    numbers = _among(name, shape, finite, spend_cells)
    return lambda at: Unlimited(
        first.sign, first.where, build.truth(single(guards(at))), numbers(at)
    )


def _among_numbers(shape: list[int], nodes: list[Node]) -> Selector:
    def table_of(numbers: list[Node]) -> Table:
        terms = Terms.of(numbers)
        flat = Table.of(node.value for node in numbers) if terms.factors else terms.table()
        return Table(flat.entries.reshape(shape), flat.scale)

    zero, one = constant(0), constant(1)
    table = table_of([zero if node is build.UNDEFINED else node for node in nodes])
    if build.UNDEFINED not in nodes:
        return partial(_look_up, table)
    is_present = table_of([zero if node is build.UNDEFINED else one for node in nodes])

    def select(indices: list[Node]) -> Node:
        # Entry 0 of a list of one is there just where the table has an entry.
        place = build.subtract(one, _look_up(is_present, indices))
        return build.add([_look_up(table, indices), _look_up(_ONLY_ZERO, [place])])

    return select


def _look_up(table: Table, indices: list[Node]) -> Node:
    return build.operation("look_up", *indices, value=table)


_ONLY_ZERO = Table.of([0])
