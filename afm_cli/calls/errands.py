"""The points whose calls are under way. Several may be, where there are several workers."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from typing import Generic, NamedTuple, TypeVar

from afm_cli.calls.ledger import CallsEnded, Ledger
from afm_cli.calls.oracle import Answer, CallsNeeded, Oracle
from afm_cli.operators.calls import Key
from afm_cli.operators.numbers import Number

Tag = TypeVar("Tag", bound=Hashable)


class _Errand(NamedTuple):
    values: Sequence[Number]
    awaited: list[Key]


class Errands(Generic[Tag]):
    """A point may take several rounds of calls: its constraints', and then its objective's."""

    def __init__(self, oracle: Oracle, ledger: Ledger) -> None:
        self._oracle, self._ledger = oracle, ledger
        self.open: dict[Tag, _Errand] = {}
        self._done: list[tuple[Tag, Answer]] = []

    def begin(self, tag: Tag, values: Sequence[Number]) -> None:
        """Asks for the calls that a point needs, without waiting for them. Raises CallsEnded."""
        self.open.pop(tag, None)
        while True:
            try:
                self._done.append((tag, self._oracle.answer(values)))
                return
            except CallsNeeded as needed:
                calls = needed.calls
            for call in calls:
                self._ledger.request(call)
            if awaited := [call.key for call in calls if call.key not in self._ledger.returned]:
                self.open[tag] = _Errand(values, awaited)
                return

    def wait(self) -> None:
        """Waits a little while, or until a call ends. Raises CallsEnded."""
        self._ledger.collect()
        for tag, errand in list(self.open.items()):
            if all(key in self._ledger.returned for key in errand.awaited):
                self.begin(tag, errand.values)

    def finish(self) -> None:
        """Waits for all of them, as far as the calls go."""
        while self._ledger.is_busy:
            with suppress(CallsEnded):
                self.wait()

    def answers(self) -> Iterator[tuple[Tag, Answer]]:
        """The answers for the points whose calls have come in since this was last asked."""
        while self._done:
            yield self._done.pop(0)
