"""What a built-in function may ask of the expander."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Protocol

from afm_cli.graph.nodes import Node
from afm_cli.language.errors import ExpressionError
from afm_cli.language.values import Array, Expanded, Scalar, leaves, single
from afm_cli.operators.numbers import Number


class Context(Protocol):
    tolerance: Number | None
    turns: int  # of the loop whose names are bound to columns; 0 if none is
    values_of: Callable[[int, int], Sequence[Number] | None]  # a variable's, if at most so many
    range_of: Callable[[Node], tuple[Any, Any] | None]  # None if the node may be undefined

    def spend(self, nodes: float) -> None: ...
    def spend_cells(self, cells: float) -> None: ...
    def each(self, make: Callable[..., Node], *args: Scalar) -> Scalar: ...
    def entrywise(self, make: Callable[..., Expanded], *values: Expanded) -> Expanded: ...
    def relation(self, left: Expanded, relation: str, right: Expanded) -> Scalar: ...


def numbers_in(context: Context, *args: Expanded) -> list[Node]:
    """All the entries of the arguments, lists flattened."""
    context.spend((entries := Array(list(args))).size)
    return list(map(single, leaves(entries)))


def whole_range(context: Context, node: Node, what: str) -> tuple[int, int]:
    """Bounds on a whole number, up to which a loop that depends on it is written out."""
    if node.denominator != 1:
        raise ExpressionError(f"{what} must be a whole number", "Write floor(a) or round(a).")
    ends = (node.value, node.value) if node.op == "constant" else context.range_of(node)
    if ends is None or math.inf in map(abs, ends):
        cure = "Give its variables a min and a max, or make it a variable of its own."
        raise ExpressionError(f"afm can find no bounds for {what}", cure)
    return math.ceil(ends[0]), math.floor(ends[1])
