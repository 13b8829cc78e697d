"""The operator `call`: one number from what a Python function returns.

Evaluating it runs no code. It reads the values that a run has paid for so far.
"""

import json
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple

from afm_cli.operators.numbers import Number, ratio, to_float

NOT_CALLED = math.nan  # the exact check takes it for a value that is not known
_FIRST_RESULTS = 10

# What the model may do with a list that a function returns, whose length it does not know.
FOLDS: dict[str, Callable[[list[Fraction]], Fraction | int]] = {
    "max": max,
    "min": min,
    "sum": sum,
    "prod": math.prod,
    "mean": lambda numbers: Fraction(sum(numbers), len(numbers)),
    "all": lambda numbers: int(all(numbers)),
    "any": lambda numbers: int(any(numbers)),
}


class Key(NamedTuple):
    """Tells one call from another."""

    function: str
    arguments: str  # as JSON
    keywords: str = "{}"
    draw: int = 0  # which sample it is, if the function is noisy

    @classmethod
    def of(cls, function: str, arguments: list[Any], keywords: Mapping[str, Any]) -> "Key":
        named = json.dumps(dict(sorted(keywords.items()))) if keywords else "{}"
        return cls(function, json.dumps(arguments), named)

    def passed(self) -> tuple[list[Any], dict[str, Any]]:
        return json.loads(self.arguments), json.loads(self.keywords)


@dataclass(frozen=True)
class Slot:
    """The place of one node among a function's arguments."""

    choices: tuple[Any, ...] = ()  # if the node is a place in this catalogue
    is_float: bool = False  # even where its value is whole


@dataclass(frozen=True, eq=False)
class CallSite:
    """Where a model calls a function, and which number it takes from the result."""

    function: str
    layout: list[Any]  # the arguments: slots and constants, in lists and dicts
    keyword_layout: dict[str, Any] = field(default_factory=dict)
    path: tuple[str | int, ...] = ()  # the indexes into what it returns
    fold: str = ""  # of all the numbers there
    is_drawn: bool = False  # a last node numbers the sample
    returned: Mapping[Key, Any] = field(default_factory=dict)

    def arguments(self, args: Sequence[Number]) -> tuple[list[Any], dict[str, Any]]:
        """What the function is called with, given the values of the nodes."""
        values = iter(args)
        return _filled(self.layout, values), _filled(self.keyword_layout, values)

    def key(self, args: Sequence[Number]) -> Key:
        key = Key.of(self.function, *self.arguments(args))
        return key._replace(draw=int(args[-1])) if self.is_drawn else key

    def with_its_floats(self, arguments: list[Any]) -> list[Any]:
        """The arguments of a logged call, with a float wherever this site passes one.

        The first format of the log wrote each whole float as an int.
        """
        return _with_floats(self.layout, arguments)

    def value(self, args: Sequence[Number]) -> Number | None:
        """The number that the model takes from the call with these arguments.

        None if it is undefined.
        """
        if (key := self.key(args)) not in self.returned:
            return NOT_CALLED
        try:
            return self.pick(self.returned[key])
        except LookupError:
            return None

    def usual_size(self) -> float:
        """The size of the largest among its first results, which stands for its hidden terms."""
        results = (result for key, result in self.returned.items() if key.function == self.function)
        sizes = [0.0]
        for result in islice(results, _FIRST_RESULTS):
            with suppress(LookupError):
                sizes.append(abs(to_float(self.pick(result) or 0)))
        return max(sizes)

    def pick(self, result: Any) -> Number | None:
        """The number that this site takes from a result.

        Raises LookupError if the path does not lead to a number.
        """
        for index in self.path:
            if isinstance(result, dict):
                result = result[str(index)]
            elif isinstance(result, list) and isinstance(index, int):
                result = result[index]
            elif result is not None:
                raise LookupError
        numbers = list(_numbers_in(result)) if self.fold else [_exact(result)]
        if None in numbers:
            return None
        try:
            number = FOLDS[self.fold or "max"]([each for each in numbers if each is not None])
        except (ValueError, ZeroDivisionError):  # of an empty list
            return None
        return ratio(number.numerator, number.denominator)


def _exact(result: Any) -> Fraction | None:
    """A float is the digits that are printed, so that 0.3 meets `<= 0.3`."""
    if not isinstance(result, int | float | None):
        raise LookupError
    if result is None:
        return None
    return Fraction(repr(result) if isinstance(result, float) else result)


def _numbers_in(result: Any) -> Iterator[Fraction | None]:
    if isinstance(result, list | dict):
        for part in result.values() if isinstance(result, dict) else result:
            yield from _numbers_in(part)
    else:
        yield _exact(result)


def _with_floats(layout: Any, logged: Any) -> Any:
    if isinstance(layout, list) and isinstance(logged, list) and len(layout) == len(logged):
        return list(map(_with_floats, layout, logged))
    if isinstance(layout, dict) and isinstance(logged, dict):
        return {name: _with_floats(layout.get(name), part) for name, part in logged.items()}
    is_float = isinstance(layout, float) or (isinstance(layout, Slot) and layout.is_float)
    return to_float(logged) if is_float and type(logged) is int else logged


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
