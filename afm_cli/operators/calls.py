"""The operator `call`: one number from what a Python function returns.

Evaluating it runs no code. It reads the values that a run has paid for so far.
"""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from afm_cli.operators.numbers import Number, ratio, to_float

Key = tuple[str, str]  # a function's name, and its arguments as JSON
NOT_CALLED = math.nan  # the exact check takes it for a value that is not known


@dataclass(frozen=True)
class Slot:
    """The place of one node among a function's arguments."""

    choices: tuple[str, ...] = ()  # if the node is the place of a name
    is_float: bool = False  # even where its value is whole


@dataclass(frozen=True, eq=False)
class Call:
    function: str
    layout: list[Any]  # the arguments: slots and texts, in lists and dicts
    path: tuple[str | int, ...] = ()  # the indexes into what it returns
    returned: Mapping[Key, Any] = field(default_factory=dict)

    def arguments(self, args: Sequence[Number]) -> list[Any]:
        """What the function is called with, given the values of the nodes."""
        return _filled(self.layout, iter(args))

    def key(self, args: Sequence[Number]) -> Key:
        return self.function, json.dumps(self.arguments(args))

    def value(self, args: Sequence[Number]) -> Number | None:
        """None where it is undefined, or is not there."""
        if (key := self.key(args)) not in self.returned:
            return NOT_CALLED
        try:
            number = self.pick(self.returned[key])
        except LookupError:
            return None
        if isinstance(number, float):  # the digits that are printed, so 0.3 meets `<= 0.3`
            return ratio(*Fraction(repr(number)).as_integer_ratio())
        return number

    def pick(self, result: Any) -> int | float | None:
        """Raises LookupError if the path does not lead to a number."""
        for index in self.path:
            if isinstance(result, dict):
                result = result[str(index)]
            elif isinstance(result, list) and isinstance(index, int):
                result = result[index]
            elif result is not None:
                raise LookupError
        if not isinstance(result, int | float | None):
            raise LookupError
        return result


def _filled(layout: Any, args: Iterator[Number]) -> Any:
    if isinstance(layout, Slot):
        value = next(args)
        if layout.choices:
            return layout.choices[int(value)]
        is_whole = not isinstance(value, float) and value.denominator == 1
        return int(value) if is_whole and not layout.is_float else to_float(value)
    if isinstance(layout, list):
        return [_filled(part, args) for part in layout]
    if isinstance(layout, dict):
        return {name: _filled(part, args) for name, part in layout.items()}
    return layout
