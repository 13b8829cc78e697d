"""Arithmetic on whole arrays, entry by entry, with NumPy's rules for their shapes.

Arrays over names line up by name.
"""

from collections.abc import Callable, Sequence

from afm_cli.language.errors import ExpressionError
from afm_cli.language.names import in_order_of, is_by_name
from afm_cli.language.parser import Syntax, is_tuple
from afm_cli.language.values import Array, Expanded

_EQUALITIES = {"==", "!="}


def edges_of(value: Expanded) -> list[Array]:
    """The array, its first row, the first row of that, and so on."""
    edges = []
    while isinstance(value, Array):
        edges.append(value)
        if not value.length:
            break
        value = value.items[0]
    return edges


def shape_of(value: Expanded) -> tuple[int, ...]:
    return tuple(edge.length for edge in edges_of(value))


def broadcast(
    make: Callable[..., Expanded], operands: Sequence[Expanded], spend: Callable[[float], None]
) -> Expanded:
    """`make` of each entry of the operands. `spend` hears of each row before it is made."""

    def entries(values: Sequence[Expanded]) -> Expanded:
        if not any(isinstance(value, Array) for value in values):
            return make(*values)
        edges = list(map(edges_of, values))
        deepest = max(edges, key=len)
        outermost = [own[0] if own and _is_outermost(own, deepest) else None for own in edges]
        arrays = [array for array in outermost if array is not None]
        model = max(arrays, key=lambda array: (array.length != 1, is_by_name(array)))
        if any(array.length not in (1, model.length) for array in arrays):
            raise _misfit(operands)
        spend(model.length * len(values))
        columns = [
            [value] * model.length if array is None else _lined_up(model, array)
            for value, array in zip(values, outermost)
        ]
        return model.with_items([entries(row) for row in zip(*columns)])

    return entries(operands)


def _is_outermost(own: list[Array], deepest: list[Array]) -> bool:
    """Whether an operand varies along the first edge. Last edges line up, unless names differ."""
    if len(own) == len(deepest):
        return True
    return _have_same_names(own[0], deepest[0]) and not _have_same_names(own[0], deepest[-len(own)])


def _have_same_names(a: Array, b: Array) -> bool:
    if not (is_by_name(a) and is_by_name(b)):
        return False
    return a.length == b.length and all(key in b.keys for key in a.keys.keys)


def _lined_up(model: Array, array: Array) -> list[Expanded]:
    if array.length != model.length:
        return array.items * model.length
    return array.items if array is model else in_order_of(model, array).items


def _misfit(operands: Sequence[Expanded]) -> ExpressionError:
    shapes = (" by ".join(map(str, shape)) for shape in map(shape_of, operands) if shape)
    return ExpressionError(
        f"the shapes {' and '.join(shapes)} do not fit",
        "Give the last sides of the arrays the same length, or write a loop over the entries.",
    )


def refuse_typed_lists(operation: Syntax, values: Sequence[Expanded]) -> None:
    """Refuses a list in brackets wherever Python, NumPy or a decimal comma would differ on it."""
    signs = operation.value or ["^"]
    has_a_number = not all(isinstance(value, Array) for value in values)
    for place, part in enumerate(operation.parts):
        if part.kind not in ("list", "generator"):
            continue
        beside = set(signs[max(place - 1, 0) : place + 1])
        if "+" in beside:
            cure = "To join lists, write [0, *rest]. To add entries, give the list a name first."
        elif "*" in beside:
            cure = "To repeat, write [0 for i in range(n)]. To scale, give the list a name first."
        elif is_tuple(part):
            cure = "Pick an entry, or use sum(...) or dot(a, b)."
        elif has_a_number and beside & _EQUALITIES:
            cure = "For a choice of values, write x in [1, 2]."
        else:
            continue
        cause = "a list stands where one number is needed"
        raise ExpressionError(cause, f"{cure} Write a half as 0.5.", part.token)
