"""Catalogues of a Python function's settings, as in `values: [null, 0.5, 3, sqrt]`."""

import re
from typing import Any

from afm_cli.formats.yaml.domains import as_text
from afm_cli.formats.yaml.items import Item
from afm_cli.formats.yaml.scope import Scope
from afm_cli.graph import build
from afm_cli.graph.nodes import Node
from afm_cli.language.tokens import may_be_a_label
from afm_cli.model.errors import ProblemError
from afm_cli.model.grid import plain

_TRUTHS = {"true": True, "false": False}
_DECIMAL = re.compile(r"[-+]?(\d+\.\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)


def mixed_catalogue(listed: Any, scope: Scope) -> dict[str, Any]:
    """What a function gets, by each value's name. Empty for a list of one kind.

    Among names alone, None is a name too. Among numbers alone, true is 1.
    """
    if not isinstance(listed, list) or not all(isinstance(each.value, str) for each in listed):
        return {}
    has_null = any(entry.is_empty and not entry.style for entry in listed)
    are_names = {bool(as_text(entry, scope)) for entry in listed}
    if not has_null and len(are_names) < 2:
        return {}
    meanings = [_meaning(entry, scope) for entry in listed]
    return {str(each): each for each in meanings}


def are_both_truths(listed: Any) -> bool:
    return isinstance(listed, list) and {str(e.value).lower() for e in listed} == set(_TRUTHS)


def _meaning(entry: Item, scope: Scope) -> Any:
    text = str(entry.value).strip()
    if entry.style:
        return text
    if entry.is_empty or text == "None":
        return None
    if text.lower() in _TRUTHS:
        return _TRUTHS[text.lower()]
    if may_be_a_label(text) or (number := _as_number(entry, scope)) is None:
        return text
    return float(number) if _DECIMAL.fullmatch(text) else number


def _as_number(entry: Item, scope: Scope) -> float | None:
    try:
        value = scope.expand(entry, "a value")
    except ProblemError:
        return None
    return plain(value.value) if isinstance(value, Node) and build.is_constant(value) else None
