"""The error for an operator on whole lists, as in NumPy's x <= cap, with the way to write it."""

from collections.abc import Mapping

from afm_cli.language.errors import ExpressionError
from afm_cli.language.names import is_by_name
from afm_cli.language.parser import Syntax
from afm_cli.language.values import Array, Expanded


def whole_list_error(
    part: Syntax, operation: Syntax, names: Mapping[str, Expanded]
) -> ExpressionError:
    if part.kind == "list":
        cure = "Write a half as 0.5, pick an entry, or use sum(...) or dot(a, b)."
        return ExpressionError("a list stands where one number is needed", cure, part.token)
    name = part.value if part.kind == "name" else "x"
    array = names.get(name) if part.kind == "name" else None
    loop = f"for i in range(len({name}))"
    if isinstance(array, Array) and is_by_name(array):
        loop = f"for i in {'names' if array.turns() is array else name}"
    signs = operation.value or ["^"]
    operands = [_operand(each, names) for each in operation.parts]
    if None in operands:
        entry = f"{name}[i] {signs[0]} ..."
    else:
        entry = " ".join(
            f"{sign} {operand}" for sign, operand in zip(["", *signs], operands)
        ).strip()
    if operation.kind == "compare":
        cure = f"Write {entry} {loop}, or sum({name}) for the total."
    else:
        cure = f"Write sum({entry} {loop}), or [{entry} {loop}] for a list."
    cure += " To join lists, write [a, b]." * (signs[0] == "+")
    cure += " dot(a, b) sums the products." * (signs[0] == "*")
    shown = f"'{name}' is a list, and" if part.kind == "name" else "a list stands here, and"
    return ExpressionError(f"{shown} {signs[0]} takes one number at a time", cure, part.token)


def _operand(syntax: Syntax, names: Mapping[str, Expanded]) -> str | None:
    if syntax.kind == "number":
        return f"{float(syntax.value.value):g}"
    if syntax.kind != "name":
        return None
    return f"{syntax.value}[i]" if isinstance(names.get(syntax.value), Array) else syntax.value
