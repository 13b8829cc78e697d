"""Calls in processes of their own, which can be ended with all the programs that they start."""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from time import monotonic, sleep
from typing import Any

from afm_cli.calls.drivers import Call, CallFailed, DriverBroken
from afm_cli.calls.executors import ThreadDriver
from afm_cli.workers import call_worker
from afm_cli.workers.code import Code

_POLL_SECONDS = 0.02


class CallProcess:
    """Makes one call after another, and is started anew if one has ended it."""

    def __init__(self, code: Code, timeout: float | None) -> None:
        self._code, self._timeout = code, timeout
        self._process: subprocess.Popen[bytes] | None = None
        self._is_ready = self._is_closed = False
        self._lock = threading.Lock()

    def start(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            if self._is_closed:
                raise CallFailed("was given up")
            if self._process is None or self._process.poll() is not None:
                self._process, self._is_ready = _new_worker(), False
            return self._process

    def perform(self, call: Call, is_wanted: Callable[[], bool] = lambda: True) -> Any:
        """Makes one call in the process.

        Raises CallFailed. The time that the file takes to load is not the call's.
        """
        process = self.start()
        if not self._is_ready:
            try:
                _exchange(process, self._code, None, is_wanted)
            except CallFailed as error:
                raise DriverBroken(
                    f"could not be made, as loading its file failed: {error}"
                ) from None
            self._is_ready = True
        message = call.function, call.arguments, call.keywords
        return _exchange(process, message, self._timeout, is_wanted)

    def stop(self) -> None:
        with self._lock:
            self._is_closed = True
        if self._process:
            _end(self._process)

    def close(self) -> None:
        self.stop()
        if self._process:
            _release(self._process)


class ProcessDriver(ThreadDriver):
    def __init__(self, code: Code, count: int, timeout: float | None) -> None:
        super().__init__(self._in_a_process, count)
        self._processes = [CallProcess(code, timeout) for _ in range(count)]
        self._idle: SimpleQueue[CallProcess] = SimpleQueue()
        for process in self._processes:
            with suppress(CallFailed):  # its first call will say so
                process.start()
            self._idle.put(process)

    def _in_a_process(self, call: Call) -> Any:
        process = self._idle.get()
        try:
            return process.perform(call)
        finally:
            self._idle.put(process)

    def close(self) -> None:
        for process in self._processes:
            process.stop()
        for process in self._processes:
            process.close()


def _new_worker() -> "subprocess.Popen[bytes]":
    folders = os.pathsep.join(each for each in sys.path if isinstance(each, str))
    try:
        return subprocess.Popen(
            [sys.executable, "-P", call_worker.__file__, str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": folders},
            start_new_session=True,  # Ctrl-C is for afm to hear
        )
    except OSError as error:
        cause = f"could not be made, as no process can be started: {error.strerror}"
        raise DriverBroken(f"{cause}\nUse a smaller --parallel.") from None


def _exchange(
    process: "subprocess.Popen[bytes]",
    message: Any,
    timeout: float | None,
    is_wanted: Callable[[], bool],
) -> Any:
    replies: list[tuple[Any, str]] = []

    def converse() -> None:
        assert process.stdin and process.stdout
        with suppress(EOFError, OSError, ValueError, pickle.UnpicklingError):
            pickle.dump(message, process.stdin)
            process.stdin.flush()
            replies.append(pickle.load(process.stdout))

    began, thread = monotonic(), threading.Thread(target=converse, daemon=True)
    thread.start()
    is_late = False
    while thread.is_alive() and not is_late and process.poll() is None and is_wanted():
        thread.join(_POLL_SECONDS)
        is_late = timeout is not None and monotonic() > began + timeout
    if not replies:
        if not is_late:
            sleep(_POLL_SECONDS)  # a process that is ending tells its own cause
        _end(process)
        _release(process)
        raise CallFailed(f"took longer than {timeout:g} s" if is_late else _death_of(process))
    value, failure = replies[0]
    if failure:
        raise CallFailed(failure)
    return value


def _end(process: "subprocess.Popen[bytes]") -> None:
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/T", "/F", "/PID", str(process.pid)], capture_output=True)
    else:
        process.terminate()  # its guard does the rest


def _release(process: "subprocess.Popen[bytes]") -> None:
    process.wait()
    with suppress(OSError):
        assert process.stdin
        process.stdin.close()


def _death_of(process: "subprocess.Popen[bytes]") -> str:
    code = process.returncode
    with suppress(ValueError):
        return f"crashed its process ({signal.Signals(code - call_worker.SIGNALLED).name})"
    return f"ended its process with the exit code {code}"
