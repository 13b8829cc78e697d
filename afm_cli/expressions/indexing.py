"""Resolves x[i, j] and x[a:b]. An index that depends on variables becomes a table look-up."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from afm_cli.expressions import build, columns
from afm_cli.expressions.errors import ExpressionError
from afm_cli.expressions.graph import Node
from afm_cli.expressions.terms import Terms
from afm_cli.expressions.values import Array, Expanded, OneByOne, Scalar, listed, whole_number
from afm_cli.operators.tables import Table

Index = Node | slice
_ALL = slice(None)


class Indexer:
    def __init__(self, spend_cells: Callable[[float], None], each: Callable[..., Scalar]) -> None:
        self._spend_cells = spend_cells
        self._each = each
        self._tables: dict[tuple[Any, ...], Any] = {}  # nested lists where indices pick a row

    def __call__(self, name: str, array: Expanded, indices: Sequence[Scalar | slice]) -> Expanded:
        plain = [index for index in indices if not isinstance(index, Terms)]
        if len(plain) == len(indices):
            return self._one(name, array, *plain)
        scalars = [index for index in indices if not isinstance(index, slice)]
        terms = array.terms if isinstance(array, Array) and array.size < 10**7 else None
        if terms is None or not terms.weights.ndim == len(scalars) == len(indices):
            raise OneByOne
        try:
            positions = tuple(map(columns.whole_numbers, scalars))
        except OneByOne:
            return self._each(partial(self._one, name, array), *scalars)
        if any(at.min() < 0 or at.max() >= end for at, end in zip(positions, terms.weights.shape)):
            raise OneByOne
        return terms[positions]

    def _one(self, name: str, array: Expanded, *indices: Index) -> Expanded:
        chosen = [i for i in indices if isinstance(i, Node) and i.op != "constant"]
        if not chosen:
            return self._pick(name, array, indices)
        nodes = [index for index in indices if isinstance(index, Node)]
        if len(nodes) < len(indices):
            raise ExpressionError("a slice cannot join a variable index", "Use a generator.")
        key = array, *(None if node in chosen else node.value for node in nodes)
        if key not in self._tables:
            part = listed(self._pick(name, array, [_ALL if n in chosen else n for n in nodes]))
            self._spend_cells(part.size if part is not array else part.size / 8)
            self._tables[key] = _tables(name, part.terms, len(chosen))
        return _look_up(self._tables[key], chosen)

    def _pick(self, name: str, array: Expanded, indices: Sequence[Index]) -> Expanded:
        for depth, index in enumerate(indices):
            if not isinstance(array, Array):
                raise ExpressionError(
                    f"'{name}' has too many indices",
                    f"It takes {depth}." if depth else "It is one number, not an array.",
                )
            if isinstance(index, slice):
                return self._slice(name, array, index, indices[depth + 1 :])
            position = index.value if type(index.value) is int else whole_number(index, "the index")
            if not 0 <= position < array.length:
                raise _outside(name, position, array.length)
            array = array.items[position]
        return array

    def _slice(self, name: str, array: Array, index: slice, rest: Sequence[Index]) -> Array:
        for end in (index.start, index.stop):
            if end is not None and not 0 <= end <= array.length:
                raise _outside(name, end, array.length)
        if index == _ALL and not rest:
            return array
        self._spend_cells(len(rows := array.items[index]) / 2)
        return Array([self._pick(name, row, rest) for row in rows] if rest else rows)


def _tables(name: str, terms: Terms | None, rank: int) -> Any:
    if terms is None or not terms.weights.size:
        raise ExpressionError(
            f"the rows of '{name}' are empty or differ in length",
            "A variable can only index a full table.",
        )
    shape = terms.weights.shape
    if len(shape) > rank:
        return [_tables(name, terms[(*[_ALL] * rank, k)], rank) for k in range(shape[rank])]
    if not terms.factors:
        return terms.table()
    nodes = build.nodes(terms.reshape(-1))
    if not all(map(build.is_constant, nodes)):
        raise ExpressionError(
            f"a variable may index a parameter only, and '{name}' holds variables",
            f"Write sum({name}[k] * (i == k) for k in range(len({name}))).",
        )
    table = Table.of(node.value for node in nodes)
    return Table(table.entries.reshape(shape), table.scale)


def _look_up(tables: Any, indices: list[Node]) -> Expanded:
    if isinstance(tables, list):
        return Array([_look_up(table, indices) for table in tables])
    return build.operation("look_up", *indices, value=tables)


def _outside(name: str, position: int, length: int) -> ExpressionError:
    shown = position if abs(position) < 10**18 else "this large"
    return ExpressionError(
        f"index {shown} is outside '{name}', which has {length} entries",
        f"Indices count from 0, so the last is {name}[{length - 1}].",
    )
