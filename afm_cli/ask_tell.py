"""`afm.AskTell`, for a caller who makes the calls. The search runs in a thread of its own."""

import threading
from collections import deque
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, Self, Unpack

from afm_cli import api
from afm_cli.calls.drivers import POLL_SECONDS, Call, Driver, Reply
from afm_cli.calls.foreign_code import Abandoned
from afm_cli.calls.log import log_for
from afm_cli.goals.functions import raise_failure
from afm_cli.model.problem import Problem
from afm_cli.search.core.options import OptionChanges, Options
from afm_cli.search.core.result import Observer, Result


class AskTell:
    """A search that hands out its calls. Several may be out at once, and be told in any order.

    with afm.AskTell(problem, max_calls=60) as search:
        while call := search.ask():
            search.tell(call, run_elsewhere(call.function, *call.arguments))
    result = search.result
    """

    def __init__(
        self,
        problem: Problem,
        options: Options | None = None,
        *,
        observer: Observer | None = None,
        calls: str | PathLike[str] | None = None,
        keep_calls: bool = False,
        **changes: Unpack[OptionChanges],
    ) -> None:
        """Takes what `solve` does."""
        api.require_loaded(problem)
        options = replace(options or Options(), **changes)
        log = None if calls is None else log_for(problem.functions, Path(calls), keep_calls)
        self._desk, self._one_asker = _Desk(), threading.Lock()
        self._ledger = api.ledger_for(problem, options, log, self._desk)
        self._result: Result | None = None
        self._error: BaseException | None = None
        arguments = problem, options, observer or Observer()
        self._thread = threading.Thread(target=self._search, args=arguments, daemon=True)
        self._thread.start()

    def _search(self, problem: Problem, options: Options, observer: Observer) -> None:
        try:
            ledger = self._ledger if problem.functions else None
            self._result = api.run(problem, options, observer, ledger)
            raise_failure(self._ledger, self._result)
        except BaseException as error:
            self._error = error
        finally:
            self._desk.end()

    def ask(self) -> Call | None:
        """The next call to make. None if the search has ended, or waits for calls that are out."""
        with self._one_asker:
            call = self._desk.ask()
        if call is None:
            self._raise_once()
        return call

    def tell(self, call: Call, value: Any) -> None:
        """What the call has returned, or the exception that it has raised."""
        is_failure = isinstance(value, Exception)
        self._desk.tell(Reply(call, error=value) if is_failure else Reply(call, value))

    @property
    def result(self) -> Result:
        """Ends the search, if it has not ended."""
        self.close()
        if self._result is None:
            raise RuntimeError("the search has ended with an error")
        return self._result

    def close(self) -> None:
        """Ends the search with what it has been told."""
        self._desk.close()
        self._thread.join()
        self._raise_once()

    def _raise_once(self) -> None:
        error, self._error = self._error, None
        if error:
            raise error

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()


class _Desk(Driver):
    """Where the two threads meet. A question from the caller is a free worker to the search."""

    def __init__(self) -> None:
        self._change = threading.Condition()
        self._told: deque[Reply] = deque()
        self._out: dict[object, Call] = {}  # by key, as a call may come back as a copy
        self._answer: Call | None = None
        self._is_asked = self._has_heard = self._is_closed = self._has_ended = False

    # The caller's side

    def ask(self) -> Call | None:
        with self._change:
            self._is_asked, self._answer = True, None
            self._change.notify_all()
            self._change.wait_for(lambda: not self._is_asked or self._has_ended)
            return self._answer

    def tell(self, reply: Reply) -> None:
        with self._change:
            if not isinstance(reply.call, Call) or reply.call.key not in self._out:
                raise ValueError("tell takes a call that ask has given, and each only once")
            self._told.append(reply._replace(call=self._out.pop(reply.call.key)))
            self._change.notify_all()

    def close(self) -> None:
        with self._change:
            self._is_closed = True
            self._change.notify_all()

    # The search's side

    @property
    def has_room(self) -> bool:
        return self._has_heard

    def send(self, call: Call) -> None:
        with self._change:
            self._answer_with(call)
            self._out[call.key] = call

    def receive(self) -> Reply | None:
        with self._change:
            if self._has_heard and not self._told:  # it has room, and yet it waits
                self._answer_with(None)
            self._change.wait_for(
                lambda: self._told or self._is_asked or self._is_closed, POLL_SECONDS
            )
            if self._told:
                return self._told.popleft()
            self._has_heard = self._is_asked or self._is_closed
            return None

    def end(self) -> None:
        with self._change:
            self._has_ended = True
            self._change.notify_all()

    def _answer_with(self, call: Call | None) -> None:
        if self._is_closed:
            raise Abandoned
        self._answer, self._is_asked, self._has_heard = call, False, False
        self._change.notify_all()
