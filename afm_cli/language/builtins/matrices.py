"""Rearrangements and norms of vectors and matrices, as in NumPy."""

from collections.abc import Callable

from afm_cli.graph import build
from afm_cli.graph.nodes import ONE, Node
from afm_cli.language.broadcasting import shape_of
from afm_cli.language.builtins.curves import hypot
from afm_cli.language.context import Context, numbers_in
from afm_cli.language.errors import ExpressionError
from afm_cli.language.filters import ZERO
from afm_cli.language.names import Text, in_order_of
from afm_cli.language.values import Array, Expanded, listed, single, whole_number

INFINITY = "inf"


def transposed(context: Context, value: Expanded) -> Array:
    """Rows and columns keep their names. A vector stays as it is."""
    array, rank = listed(value), len(shape_of(value))
    if rank > 2:
        raise ExpressionError("only a vector or a matrix can be transposed", "Write a loop.")
    return array if rank == 1 else _first_edges_swapped(context, array)


def _first_edges_swapped(context: Context, array: Array) -> Array:
    context.spend_cells(array.size)
    first = listed(array.items[0])
    rows = [in_order_of(first, listed(row)).items for row in array.items]
    if len(set(map(len, rows))) > 1:
        raise ExpressionError("the rows differ in length", "Make them equally long.")
    return first.with_items([array.with_items(list(column)) for column in zip(*rows)])


def along(
    context: Context, fold: Callable[[Array], Expanded], value: Expanded, axis: Expanded
) -> Expanded:
    """The array with the entries along one axis folded into one."""

    def folded(array: Array, depth: int) -> Expanded:
        if depth:
            return array.mapped(lambda row: folded(listed(row), depth - 1))
        if len(shape_of(array)) == 1:
            return fold(array)
        return folded(_first_edges_swapped(context, array), 1)

    rank, number = len(shape_of(listed(value))), whole_number(axis, "the axis")
    if not -rank <= number < rank:
        raise ExpressionError(f"the array has no axis {number}", f"Give 0 to {rank - 1}.")
    return folded(listed(value), number % rank)


def rows_of(context: Context, value: Expanded, function: str) -> list[list[Node]]:
    """A square matrix. If its rows and columns have the same names, they are put in one order."""
    array, shape = listed(value), shape_of(value)
    if len(shape) != 2 or any(shape_of(row) != (array.length,) for row in array.items):
        cause = f"{function} needs a square matrix, not the shape {' by '.join(map(str, shape))}"
        raise ExpressionError(cause, "Give it as many rows as columns.")
    first = listed(array.items[0])
    try:
        order = array.with_items(in_order_of(array, first).items)
    except ExpressionError:  # the columns have other names than the rows
        order = first
    return [numbers_in(context, in_order_of(order, listed(row))) for row in array.items]


def diagonal(context: Context, value: Expanded) -> Array:
    """A matrix's diagonal, or the matrix that has a vector as its diagonal."""
    array = listed(value)
    if len(shape_of(array)) > 1:
        return array.with_items([row[k] for k, row in enumerate(rows_of(context, array, "diag"))])
    context.spend_cells(array.length**2)
    places = range(array.length)
    return array.with_items(
        [array.with_items([array.items[i] if i == j else ZERO for j in places]) for i in places]
    )


def trace(context: Context, value: Expanded) -> Node:
    return build.add([row[k] for k, row in enumerate(rows_of(context, value, "trace"))])


def identity(context: Context, size: Expanded) -> Array:
    count = whole_number(size, "the size of eye")
    if count < 1:
        raise ExpressionError("the size of eye is less than 1", "Give the number of rows.")
    context.spend_cells(min(count, 10**9) ** 2)
    return diagonal(context, Array([ONE] * count))


def outer(context: Context, left: Expanded, right: Expanded) -> Array:
    context.spend(listed(left).size * listed(right).size)
    return listed(left).mapped(
        lambda a: listed(right).mapped(lambda b: build.multiply([single(a), single(b)]))
    )


def norm(context: Context, value: Expanded, kind: "Expanded | None" = None) -> Node:
    """Euclid's, or the one of order 1 or inf. A matrix has those that NumPy gives it."""
    array, is_matrix = listed(value), len(shape_of(value)) > 1
    is_infinite = isinstance(kind, Text) and kind.text == INFINITY
    order = None if kind is None or is_infinite else whole_number(kind, "the order of a norm")
    if kind is None or (order == 2 and not is_matrix) or not array.length:
        return hypot(*numbers_in(context, array))
    if not is_infinite and order != 1:
        cure = "Write norm(x), norm(x, 1) or norm(x, inf)."
        raise ExpressionError(f"afm has no norm of order {order} for this", cure)
    if is_infinite:
        lines = array.items
    else:
        lines = transposed(context, array).items if is_matrix else [array]
    sizes = [
        build.add([build.operation("abs", node) for node in numbers_in(context, line)])
        for line in lines
    ]
    return build.operation("max", *sizes) if len(sizes) > 1 else sizes[0]
