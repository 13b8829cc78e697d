"""What is kept of the calls of Python functions: records, failures, and a log's memory."""

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from afm_cli.calls import foreign_code
from afm_cli.calls.drivers import Call, CallFailed, DriverBroken
from afm_cli.model.errors import shorten
from afm_cli.operators.calls import CallSite, Key

_WIDEST = 1000  # characters of an exception's message
_CURES = (
    "Mend the function, or let it return None where it has no value. To go on past such points, "
    "use --on-error skip; to keep a log of calls after the mending, --keep-calls."
)


class CallRecord(NamedTuple):
    """One call, as a log and a result's history keep it."""

    function: str
    arguments: list[Any]
    value: Any
    point: list[float]  # the variables' values where it was needed
    keywords: Mapping[str, Any] = {}
    error: str | None = None  # how it failed, if it did


class Log(Protocol):
    def read(self) -> list[CallRecord]: ...
    def append(self, record: CallRecord) -> None: ...


class Failure(NamedTuple):
    call: Call
    error: BaseException
    is_raised: bool = True  # by the function; otherwise afm could not use what it returned
    in_a_row: int = 1  # more if so many calls of the function have failed, and none has not

    @property
    def how(self) -> str:
        """The failure in words, as in 'raised ValueError in wing.py, line 3'."""
        if isinstance(self.error, CallFailed):
            return shorten(str(self.error), _WIDEST)
        return f"raised {shorten(foreign_code.described(self.error), _WIDEST)}"

    def __str__(self) -> str:
        if not self.is_raised:
            return f"in the call {self.call}, {self.error}"
        if self.in_a_row > 1:
            return (
                f"all {self.in_a_row} calls of {self.call.function} have failed; the first, "
                f"{self.call}, {self.how}\nMend the function, or give a --start where it works."
            )
        cures = "" if isinstance(self.error, DriverBroken) else f"\n{_CURES}"
        return f"{self.call} {self.how}{cures}"


class Memory:
    """The calls of earlier runs, which need not be paid for again."""

    def __init__(self, records: Sequence[CallRecord], sites: Sequence[CallSite]) -> None:
        self._records: dict[Key, deque[CallRecord]] = defaultdict(deque)
        for record in records:
            own = (site for site in sites if site.function == record.function)
            spellings = [
                record.arguments,
                *(site.with_its_floats(record.arguments) for site in own),
            ]
            for key in {Key.of(record.function, each, record.keywords) for each in spellings}:
                self._records[key].append(record)
        self.points = list(dict.fromkeys(tuple(record.point) for record in records))

    def __bool__(self) -> bool:
        return bool(self._records)

    def take(self, key: Key) -> CallRecord | None:
        """The record of a call. A sample of a noisy function is given out only once."""
        if records := self._records.get(key._replace(draw=0)):
            return records.popleft() if key.draw else records[-1]
        return None
