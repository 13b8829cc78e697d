"""What a built-in function may ask of the expander."""

from collections.abc import Callable, Sequence
from typing import Protocol

from afm_cli.graph.nodes import Node
from afm_cli.language.values import Array, Expanded, Scalar, leaves, single
from afm_cli.operators.numbers import Number


class Context(Protocol):
    tolerance: Number | None
    turns: int  # of the loop whose names are bound to columns; 0 if none is
    values_of: Callable[[int, int], Sequence[Number] | None]  # a variable's, if at most so many

    def spend(self, nodes: float) -> None: ...
    def spend_cells(self, cells: float) -> None: ...
    def each(self, make: Callable[..., Node], *args: Scalar) -> Scalar: ...
    def relation(self, left: Expanded, relation: str, right: Expanded) -> Scalar: ...


def numbers_in(context: Context, *args: Expanded) -> list[Node]:
    """All the entries of the arguments, lists flattened."""
    context.spend((entries := Array(list(args))).size)
    return list(map(single, leaves(entries)))
