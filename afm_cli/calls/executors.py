"""Drivers that have several calls out at once: in threads, or on any executor."""

import threading
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any

from afm_cli.calls.drivers import POLL_SECONDS, Call, Driver, DriverBroken, Reply
from afm_cli.model.problem import Functions

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future


def driver_for(functions: Functions, parallel: int, executor: "Executor | None") -> Driver:
    if executor is not None:
        return ExecutorDriver(
            lambda call: executor.submit(
                functions[call.function], *call.arguments, **call.keywords
            ),
            parallel,
        )
    if parallel > 1:
        return ThreadDriver(
            lambda call: functions[call.function](*call.arguments, **call.keywords), parallel
        )
    return Driver(functions)


class _Workers(Driver):
    """A driver whose replies come through a queue, in the order in which the calls end."""

    def __init__(self, count: int) -> None:
        self._free = count
        self._replies: SimpleQueue[Reply] = SimpleQueue()

    @property
    def has_room(self) -> bool:
        return self._free > 0 and self._replies.empty()

    def receive(self) -> Reply | None:
        with suppress(Empty):
            reply = self._replies.get(timeout=POLL_SECONDS)
            self._free += 1
            return reply
        return None

    def _reply(self, call: Call, value_of: Callable[[], Any]) -> None:
        try:
            self._replies.put(Reply(call, value_of()))
        except BaseException as error:
            self._replies.put(Reply(call, error=error))


class ThreadDriver(_Workers):
    """Makes calls in daemon threads, so that no program waits for one that was given up."""

    def __init__(self, perform: Callable[[Call], Any], count: int) -> None:
        super().__init__(count)
        self._perform = perform

    def send(self, call: Call) -> None:
        self._free -= 1
        arguments = call, lambda: self._perform(call)
        threading.Thread(target=self._reply, args=arguments, daemon=True).start()


class ExecutorDriver(_Workers):
    def __init__(self, submit: Callable[[Call], "Future[Any]"], count: int) -> None:
        super().__init__(count)
        self._submit = submit
        self._futures: dict[Call, Future[Any]] = {}

    def send(self, call: Call) -> None:
        self._free -= 1
        try:
            self._futures[call] = future = self._submit(call)
        except Exception as error:
            broken = DriverBroken(f"could not be handed to the executor: {error}")
            self._replies.put(Reply(call, error=broken))
        else:
            future.add_done_callback(lambda done: self._reply(call, lambda: self._value_of(done)))

    def receive(self) -> Reply | None:
        if reply := super().receive():
            self._futures.pop(reply.call, None)
        return reply

    def _value_of(self, future: "Future[Any]") -> Any:
        return future.result()

    def close(self) -> None:
        for future in self._futures.values():
            future.cancel()
