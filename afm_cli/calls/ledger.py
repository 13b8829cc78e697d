"""The one place where calls of users' Python functions are paid for, counted and kept."""

import math
from collections import Counter, deque
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from afm_cli.calls import foreign_code
from afm_cli.calls.drivers import Call, Driver, DriverBroken, Reply
from afm_cli.calls.records import CallRecord, Failure, Log, Memory
from afm_cli.calls.repeats import RepeatTest
from afm_cli.calls.returned import as_data, misfit
from afm_cli.model.errors import Place, ProblemError
from afm_cli.model.problem import Functions
from afm_cli.operators.calls import CallSite, Key

_RANDOM = "random"  # why calls end when a function has given two values at one point
_HOPELESS = 30  # failures of a function that has never returned


class CallsEnded(Exception):
    """No further call can be made. Its argument is the `stop_reason`."""


class Ledger:
    """Belongs to one run, however many solves that takes."""

    def __init__(
        self,
        functions: Functions,
        max_calls: int | None = None,
        log: Log | None = None,
        free: Collection[str] = (),
        driver: Driver | None = None,
        skips_failures: bool = False,
        sites: Sequence[CallSite] = (),
    ) -> None:
        """Calls of the functions named in `free` are made at once, and are not counted.

        The log's calls are matched to the model's `sites`.
        """
        self._at_once, self._log, self._free = Driver(functions), log, free
        self._driver, self._skips_failures = driver or Driver(functions), skips_failures
        self.wants_stop: Callable[[], bool] = lambda: False  # asked while it waits
        self.max_calls = max_calls
        self._limit = max_calls or math.inf  # on `made`
        self.made = 0
        self.recalled = 0  # from the log, in place of a call
        self.most_at_once = 0
        self._queued: deque[Call] = deque()
        self._awaited: set[Key] = set()  # queued or out
        self.returned: dict[Key, Any] = {}
        self.history: list[CallRecord] = []
        self.skipped: list[Failure] = []
        self.has_recalled_a_failure = False
        self._test: RepeatTest | None = None
        self.random_call: Call | None = None  # that has given two values
        self._successes = Counter[str]()
        self.failure: Failure | None = None  # that has ended the run
        self.interrupt: KeyboardInterrupt | None = None  # that has, in a caller's own program
        self.stop_reason: str | None = None  # if a call has ended the run
        self.points: dict[tuple[float, ...], None] = {}  # those visited, as grid indices
        records = log.read() if log else []
        self._memory = Memory([each for each in records if skips_failures or not each.error], sites)
        self._logged = [each for each in records if not each.error]
        self.logged_points = self._memory.points

    @property
    def left(self) -> int | None:
        return None if self.max_calls is None else self.max_calls - self.made

    @property
    def is_busy(self) -> bool:
        return bool(self._awaited)

    @property
    def has_room(self) -> bool:
        """Whether a further call would be made at once."""
        return not self._queued and self._driver.has_room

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

    def test_by(self, test: RepeatTest) -> None:
        """Tests the log now, and each function that it lacks at one of its first calls.

        Raises ProblemError for a log whose values no longer hold, and CallsEnded.
        """
        self._test = test
        for record in test.most_telling(self._logged):
            self._test_record(test, record)

    def _test_record(self, test: RepeatTest, record: CallRecord) -> None:
        key = Key.of(record.function, record.arguments, record.keywords)
        self.obtain([first := test.repeat_of(key, record.point, record.value)])
        if not self.random_call:
            return
        self.random_call = None
        self.obtain([test.repeat_of(key, record.point, self.returned[first.key])])
        if not self.random_call:
            raise ProblemError(
                f"the log is out of date: {first} no longer gives the value that it holds",
                "Name a new file, or restore the code and the data that the function uses.",
                Place("--calls"),
            )

    def end_testing(self) -> None:
        """Lets calls go on, after a function has turned out to be random."""
        self._test = None
        self.stop_reason = None if self.stop_reason == _RANDOM else self.stop_reason

    def recall(self, key: Key) -> bool:
        """Puts the value into `returned` if the log has it, and says whether it has."""
        if not self._memory or key in self._awaited or not (record := self._memory.take(key)):
            return False
        self.returned[key] = record.value
        self.recalled += 1
        self.has_recalled_a_failure |= bool(record.error)
        self._successes[record.function] += not record.error
        return True

    def request(self, call: Call) -> None:
        """Queues a call, whose value `collect` will put into `returned`. Raises CallsEnded."""
        if call.key in self._awaited or call.key in self.returned:
            return
        if self.random_call and self._test:
            raise self.end(_RANDOM)
        if self.stop_reason:
            raise CallsEnded(self.stop_reason)
        if call.function in self._free:
            self._at_once.send(call)
            self._receive_from(self._at_once)
            return
        if self.made + len(self._queued) >= self._limit:
            raise CallsEnded("max_calls")
        self._awaited.add(call.key)
        self._queued.append(call)
        self._dispatch()

    def collect(self) -> None:
        """Waits a little for a call to end, or for a worker to be free. Raises CallsEnded."""
        if not self._receive_from(self._driver) and self.wants_stop():
            raise self.end("interrupted")
        self._dispatch()

    def obtain(self, calls: Collection[Call]) -> None:
        """Makes the calls, and waits for them. Raises CallsEnded."""
        for call in calls:
            self.request(call)
        while any(call.key in self._awaited for call in calls):
            self.collect()

    def require_number(self, site: CallSite, call: Call) -> None:
        """Raises CallsEnded if the model takes the value for something that it is not."""
        try:
            site.pick(self.returned[call.key])
        except LookupError:
            error = misfit(site, self.returned[call.key])
            raise self._fail(Failure(call, error, is_raised=False)) from None

    def end(self, stop_reason: str) -> CallsEnded:
        """Lets no further call be made. After an interrupt, none that is out is waited for."""
        self.stop_reason = self.stop_reason or stop_reason
        self._awaited -= {call.key for call in self._queued}
        self._queued.clear()
        if stop_reason == "interrupted":
            self._awaited.clear()
        return CallsEnded(self.stop_reason)

    def wait(self) -> None:
        """Waits until no call is out."""
        while self.is_busy:
            with suppress(CallsEnded):
                self.collect()

    def settle(self) -> None:
        """Ends the run. The calls that are out are paid for, so they are waited for and kept."""
        self.wait()
        if self.stop_reason is None and len(self.skipped) > 1 and not self._successes.total():
            self._fail(self.skipped[0]._replace(in_a_row=len(self.skipped)))

    def _dispatch(self) -> None:
        while self._queued and self._driver.has_room:
            with self._interruptible():
                self._driver.send(self._queued.popleft())
            self.made += 1
            self.most_at_once = max(self.most_at_once, len(self._awaited) - len(self._queued))

    @contextmanager
    def _interruptible(self) -> Iterator[None]:
        try:
            yield
        except (foreign_code.Abandoned, KeyboardInterrupt) as signal:
            self.interrupt = signal if isinstance(signal, KeyboardInterrupt) else None
            raise self.end("interrupted") from None

    def _receive_from(self, driver: Driver) -> bool:
        with self._interruptible():
            if reply := driver.receive():
                self._awaited.discard(reply.call.key)
                self._enter(reply)
        return reply is not None

    def _enter(self, reply: Reply) -> None:
        call, value, error = reply
        if isinstance(error, CallsEnded | KeyboardInterrupt):
            raise error  # a function that is not counted here has a limit of its own
        try:
            value = as_data(value)
        except Exception as unreadable:
            value, error = None, unreadable
        failure = Failure(call, error) if error else None
        is_fatal = not self._skips_failures or isinstance(error, DriverBroken)
        arguments, keywords = call.key.passed()
        how = failure.how if failure else None
        record = CallRecord(call.function, arguments, value, call.point, keywords, how)
        if call.function not in self._free:
            self.history.append(record)
        if failure and is_fatal:
            raise self._fail(failure)
        self.returned[call.key] = value
        if self._test and call.key in self._test.expected:
            if not self._test.are_alike(call.function, self._test.expected[call.key], value):
                self.random_call = call
            return
        try:
            if self._log and call.function not in self._free:
                self._log.append(record)
        except ProblemError as unwritten:
            raise self._fail(Failure(call, unwritten, is_raised=False)) from None
        if failure:
            self._skip(failure)
        else:
            self._successes[call.function] += 1
            self._repeat_if_due(call, value)

    def _repeat_if_due(self, call: Call, value: Any) -> None:
        has_room = not self.stop_reason and self.made + len(self._queued) < self._limit
        is_counted = call.function not in self._free
        if self._test and has_room and is_counted and self._test.is_due(call.function, value):
            again = self._test.repeat_of(call.key, call.point, value)
            self._awaited.add(again.key)
            self._queued.append(again)

    def _skip(self, failure: Failure) -> None:
        function = failure.call.function
        if self.skipped and self._successes[function]:
            failure.error.__traceback__ = None  # it holds the call's own data, which may be large
        self.skipped.append(failure)
        if not self._successes[function]:
            own = [each for each in self.skipped if each.call.function == function]
            if len(own) >= _HOPELESS:
                raise self._fail(own[0]._replace(in_a_row=len(own)))

    def _fail(self, failure: Failure) -> CallsEnded:
        self.failure = self.failure or failure
        return self.end("error")
