"""The one place where users' Python functions are run, and the record of what they returned."""

import json
import math
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Number
from typing import Any, NamedTuple, Protocol

from afm_cli import foreign_code
from afm_cli.model.errors import ProblemError, shorten
from afm_cli.operators.calls import Call, Key

Functions = Mapping[str, Callable[..., Any]]

_WIDEST, _WIDEST_CALL = 120, 1000  # characters of a value in a message, and of a call
_RETURNS = "Return a number, or a list or dict of numbers. None means undefined."


class CallRecord(NamedTuple):
    """One call, as a log keeps it."""

    function: str
    arguments: list[Any]
    value: Any
    point: list[float]  # the variables' values where it was needed


class Log(Protocol):
    def read(self) -> list[CallRecord]: ...
    def append(self, record: CallRecord) -> None: ...


class CallsEnded(Exception):
    """No further call can be made. Its argument is the `stop_reason`."""


class Failure(NamedTuple):
    call: str  # as in drag(3, 'steel')
    error: BaseException
    is_raised: bool  # by the function; otherwise afm could not use what it returned

    def __str__(self) -> str:
        call = shorten(self.call, _WIDEST_CALL)
        if not self.is_raised:
            return f"in the call {call}, {self.error}"
        return (
            f"{call} raised {shorten(foreign_code.described(self.error), _WIDEST_CALL)}\n"
            "Mend the function, or let it return None where it has no value."
        )


class Ledger:
    """Belongs to one run, however many solves that takes."""

    def __init__(
        self,
        functions: Functions,
        max_calls: int | None = None,
        log: Log | None = None,
        free: Collection[str] = (),
    ) -> None:
        """Calls of the functions named in `free` are not counted."""
        self._functions, self._log, self._free = functions, log, free
        self.max_calls = max_calls
        self._limit = max_calls or math.inf  # on `made`
        self.made = 0
        self.recalled = 0  # from the log, in place of a call
        self.returned: dict[Key, Any] = {}
        self.failure: Failure | None = None
        self.stop_reason: str | None = None  # if a call has ended the run
        self.points: dict[tuple[float, ...], None] = {}  # those visited, as grid indices
        records = log.read() if log else []
        self._logged = {(r.function, json.dumps(r.arguments)): r.value for r in records}
        self.logged_points = list(dict.fromkeys(tuple(record.point) for record in records))

    @property
    def left(self) -> int | None:
        return None if self.max_calls is None else self.max_calls - self.made

    @contextmanager
    def rationed(self, share: float) -> Iterator[None]:
        """Meanwhile only this share of the calls that are left may be made."""
        whole = self._limit
        if self.left is not None or not share:
            self._limit = self.made + math.ceil(share * (self.left or 0))
        try:
            yield
        finally:
            self._limit = whole

    def recall(self, key: Key) -> bool:
        """Puts the value into `returned` if the log has it, and says whether it has."""
        for logged in (key, _as_in_older_logs(key)) if self._logged else ():
            if logged in self._logged:
                self.returned[key] = self._logged[logged]
                self.recalled += 1
                return True
        return False

    def obtain(self, key: Key, arguments: list[Any], point: list[float]) -> None:
        """Makes the call, and puts its value into `returned`. Raises CallsEnded."""
        name, is_counted = key[0], key[0] not in self._free
        if self.stop_reason:
            raise CallsEnded(self.stop_reason)
        if is_counted and self.made >= self._limit:
            raise CallsEnded("max_calls")
        self.made += is_counted
        try:
            self.returned[key] = as_data(foreign_code.call(self._functions[name], arguments))
        except CallsEnded:  # a function that is not counted here has a limit of its own
            raise
        except foreign_code.Abandoned:
            self.stop_reason = "interrupted"
            raise CallsEnded(self.stop_reason) from None
        except (Exception, SystemExit) as error:
            raise self._fail(key, error, is_raised=True) from None
        try:
            if self._log:
                self._log.append(CallRecord(name, json.loads(key[1]), self.returned[key], point))
        except ProblemError as error:
            raise self._fail(key, error, is_raised=False) from None

    def require_number(self, call: Call, key: Key) -> None:
        """Raises CallsEnded if the model takes the value for something that it is not."""
        try:
            call.pick(self.returned[key])
        except LookupError:
            raise self._fail(key, _misfit(call, self.returned[key]), is_raised=False) from None

    def raise_failure(self) -> None:
        """For a caller in Python, who gets the function's own exception."""
        if self.failure:
            self.failure.error.add_note(f"in the call {shorten(self.failure.call, _WIDEST_CALL)}")
            raise self.failure.error

    def _fail(self, key: Key, error: BaseException, is_raised: bool) -> CallsEnded:
        name, arguments = key[0], json.loads(key[1])
        self.failure = Failure(f"{name}({', '.join(map(repr, arguments))})", error, is_raised)
        self.stop_reason = "error"
        return CallsEnded(self.stop_reason)


def _as_in_older_logs(key: Key) -> Key:
    """The key with each whole float as an int, which is how such a value was once passed."""

    def number(text: str) -> float:
        value = Fraction(text)
        return int(value) if value.denominator == 1 else float(text)

    return key[0], json.dumps(json.loads(key[1], parse_float=number))


def as_json(data: Any) -> str:
    """json.dumps, but a whole number may have any number of digits."""
    if isinstance(data, dict):
        return "{" + ", ".join(f"{json.dumps(k)}: {as_json(v)}" for k, v in data.items()) + "}"
    if isinstance(data, list):
        return f"[{', '.join(map(as_json, data))}]"
    return str(Decimal(data)) if type(data) is int else json.dumps(data)


def as_data(result: Any) -> Any:
    """A copy in the types of JSON. NaN and infinity become None."""
    if result is None or isinstance(result, str):
        return result
    if isinstance(result, Integral):
        return int(result)
    if isinstance(result, Number) and not isinstance(result, complex):
        number = float(result)  # type: ignore[arg-type]
        return number if math.isfinite(number) else None
    if hasattr(result, "items"):
        return {str(name): as_data(part) for name, part in result.items()}
    if hasattr(result, "tolist"):
        return as_data(result.tolist())
    if isinstance(result, list | tuple):
        return list(map(as_data, result))
    return repr(result)  # no harm unless the model asks for it


def _misfit(call: Call, result: Any) -> ProblemError:
    try:
        shown = shorten(repr(result), _WIDEST)
    except ValueError:  # a number in it has too many digits
        shown = shorten(as_json(result), _WIDEST)
    if call.path:
        entry = "".join(f"[{index!r}]" for index in call.path)
        cause = f"{call.function} returned {shown}, which has no number at {entry}"
        return ProblemError(cause, "Mend the index, or what the function returns.")
    cure = _RETURNS
    if isinstance(result, list | dict) and result:
        first = next(iter(result)) if isinstance(result, dict) else 0
        cure = f"Pick an entry in the model, as in {call.function}(...)[{first!r}]."
    return ProblemError(f"{call.function} returned {shown}, where a number is needed", cure)
