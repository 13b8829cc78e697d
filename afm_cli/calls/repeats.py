"""Tests that a Python function gives the same value twice, before any proof rests on its values."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

from afm_cli.calls.drivers import Call
from afm_cli.calls.records import CallRecord
from afm_cli.operators.calls import CallSite, Key
from afm_cli.operators.numbers import to_float

_AGAIN = -1  # the draw of a call that is made once more
_ALIKE = 1e-12  # a sum over threads may differ in its last digits
_LATEST = 2  # the call of a function that is repeated, unless an earlier one is more telling


class RepeatTest:
    """Compares two results of one call, in the numbers that the model takes from them."""

    def __init__(self, sites: Sequence[CallSite]) -> None:
        self._sites = sites
        self._untested = {site.function for site in sites}
        self._calls = Counter[str]()
        self.expected: dict[Key, Any] = {}  # by the key of the repeated call

    def is_due(self, function: str, value: Any) -> bool:
        """Whether a call that has just returned is the one to repeat."""
        self._calls[function] += 1
        if function not in self._untested:
            return False
        return self._is_telling(function, value) or self._calls[function] >= _LATEST

    def most_telling(self, records: Sequence[CallRecord]) -> list[CallRecord]:
        """For each function, the last of a log's calls that is worth repeating."""
        own = [each for each in records if each.function in self._untested]
        own.sort(key=lambda each: self._is_telling(each.function, each.value))
        return list({each.function: each for each in own}.values())

    def _is_telling(self, function: str, value: Any) -> bool:
        """Noise often vanishes at a first point of zeros, so a whole number tells little."""
        return any(number % 1 for number in self._numbers(function, value) if number)

    def repeat_of(self, key: Key, point: list[float], value: Any) -> Call:
        """The call once more. It should give this value."""
        self._untested.discard(key.function)
        again = key._replace(draw=_AGAIN - len(self.expected))
        self.expected[again] = value
        return Call(key.function, *key.passed(), point, again)

    def are_alike(self, function: str, first: Any, second: Any) -> bool:
        pairs = zip(self._numbers(function, first), self._numbers(function, second))
        return all(
            a == b or (a is not None and b is not None and math.isclose(a, b, rel_tol=_ALIKE))
            for a, b in pairs
        )

    def _numbers(self, function: str, value: Any) -> list[float | None]:
        return [_picked(site, value) for site in self._sites if site.function == function]


def _picked(site: CallSite, value: Any) -> float | None:
    try:
        number = site.pick(value)
    except LookupError:
        return None
    return None if number is None else to_float(number)
