"""Users' text and numbers, as they may safely be printed."""

import json
import re
from typing import Any

_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def printable(text: str) -> str:
    """Users' text cannot send the terminal escape codes."""
    return _UNPRINTABLE.sub("?", text)


def json_text(value: Any) -> str:
    """json.dumps, but a float prints itself, with all the digits that it has."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(k)}: {json_text(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list) and set(map(type, value)) != {int}:
        return f"[{', '.join(map(json_text, value))}]"
    return str(value) if isinstance(value, float) else json.dumps(value)
