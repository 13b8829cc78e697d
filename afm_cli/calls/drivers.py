"""The search asks for calls, and a driver makes them. The plain one makes each at once."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from afm_cli.calls import foreign_code
from afm_cli.model.errors import shorten
from afm_cli.model.problem import Functions
from afm_cli.operators.calls import Key

POLL_SECONDS = 0.1  # the longest that a driver waits before the run may look at its clock
_WIDEST = 1000  # characters of a call in a message


@dataclass(frozen=True, eq=False)
class Call:
    """A call that the search wants: function(*arguments, **keywords)."""

    function: str
    arguments: list[Any]
    keywords: dict[str, Any]
    point: list[float] = field(repr=False)  # the variables' values where it is needed
    key: Key = field(repr=False)

    def __str__(self) -> str:
        arguments, keywords = self.key.passed()  # as they were before the function got them
        named = (f"{name}={value!r}" for name, value in keywords.items())
        return shorten(f"{self.function}({', '.join([*map(repr, arguments), *named])})", _WIDEST)


class Reply(NamedTuple):
    call: Call
    value: Any = None
    error: BaseException | None = None


class CallFailed(Exception):
    """A call in another process has given no value. The message goes on from the call's text."""


class DriverBroken(CallFailed):
    """A failure after which no call could succeed, so it is never skipped."""


class Driver:
    """Makes one call at a time, in the thread of the search."""

    def __init__(self, functions: Functions) -> None:
        self._functions = functions
        self._sent: list[Call] = []

    @property
    def has_room(self) -> bool:
        """Whether a worker is free, and every reply so far has been received."""
        return not self._sent

    def send(self, call: Call) -> None:
        self._sent.append(call)

    def receive(self) -> Reply | None:
        """The next reply, or None if there is none for a while."""
        call = self._sent.pop()
        function = self._functions[call.function]
        try:
            return Reply(call, foreign_code.call(function, call.arguments, call.keywords))
        except (Exception, SystemExit) as error:
            return Reply(call, error=error)

    def close(self) -> None:
        """Gives up the calls that are out."""
