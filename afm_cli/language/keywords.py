"""Keyword arguments, as in drag(span, ribs=r) or sum(x, axis=1).

A single = also compares, so the parser has read `ribs=r` as a comparison.
"""

from collections.abc import Callable
from typing import Any

from afm_cli.language.errors import ExpressionError
from afm_cli.language.parser import Syntax
from afm_cli.language.tokens import LoneEquals

_WRITTEN_FIRST = {"conditional": 1, "and": 0, "or": 0}  # which of its parts


def split_arguments(
    call: Syntax, is_keyword: Callable[[str], bool]
) -> tuple[list[Syntax], dict[str, Syntax]]:
    """A call's positional arguments and its keyword arguments. Any other `x=3` compares."""
    placed, named = [], {}
    for part in call.parts:
        name, value = _as_keyword(part) or ("", part)
        if not name or not is_keyword(name):
            placed.append(part)
        elif name in named:
            raise ExpressionError(f"{name} is given twice", "Keep one.", part.token)
        else:
            named[name] = value
        if named and placed[-1:] == [part]:
            cause = "an argument with no name follows one with a name"
            raise ExpressionError(cause, "Put those with names last.", part.token)
    return placed, named


def _as_keyword(syntax: Syntax) -> tuple[str, Syntax] | None:
    """The name before a single = at its beginning, and the rest."""
    parts = list(syntax.parts)
    if syntax.kind in _WRITTEN_FIRST:
        first = _WRITTEN_FIRST[syntax.kind]
        if not (found := _as_keyword(parts[first])):
            return None
        name, parts[first] = found
        return name, syntax._replace(parts=tuple(parts))
    if syntax.kind != "compare" or parts[0].kind != "name":
        return None
    sign, *other_signs = syntax.value
    if not isinstance(sign, LoneEquals):
        return None
    rest = syntax._replace(value=other_signs, parts=tuple(parts[1:])) if other_signs else parts[1]
    return parts[0].value, rest


def takes_keyword(function: Callable[..., Any], keyword: str) -> bool:
    from inspect import Parameter, signature

    try:
        parameters = signature(function).parameters
    except (TypeError, ValueError):  # compiled code may not tell
        return True
    takes_any = any(each.kind is Parameter.VAR_KEYWORD for each in parameters.values())
    return takes_any or keyword in parameters
