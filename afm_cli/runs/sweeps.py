"""What-if runs: each combination of the values of some parameters."""

import math
from collections.abc import Mapping
from itertools import product
from typing import Any

from afm_cli.formats.yaml.points import split_at_commas
from afm_cli.support.errors import AfmError

_MOST = 100_000  # combinations


def combinations_of(sweeps: Mapping[str, str], fixed: Mapping[str, str]) -> list[dict[str, str]]:
    """The last parameter changes fastest. With no sweep there is one, which is empty."""
    lists = {name: [v.strip() for v in split_at_commas(text)] for name, text in sweeps.items()}
    for name, values in lists.items():
        if name in fixed:
            raise AfmError(f"{name} is given by both -p and --sweep\nKeep one of them.")
        if "" in values:
            raise AfmError(f"--sweep {name} has an empty value\nWrite it like {name}=300,400,500.")
    if math.prod(map(len, lists.values())) > _MOST:
        raise AfmError(f"--sweep makes more than {_MOST:,} runs\nUse fewer values.")
    return [dict(zip(lists, values)) for values in product(*lists.values())]


def as_reported(combination: Mapping[str, str]) -> dict[str, Any]:
    """A sweep's values for the result, as numbers where they spell one."""
    return {name: _number_or_text(text) for name, text in combination.items()}


def _number_or_text(text: str) -> Any:
    for kind in (int, float):
        try:
            if "_" not in text and math.isfinite(number := kind(text)):
                return number
        except (ValueError, OverflowError):
            continue
    return text
