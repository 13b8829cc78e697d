"""afm's end of the pipes to a server. Nothing here blocks without heeding the budget."""

import os
import pickle
import queue
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from afm_cli.search.core.budget import Budget
from afm_cli.search.external import channel
from afm_cli.search.external.errors import ServerGone, Stalled

_POLL_SECONDS = 0.02
_LONGEST_START_SECONDS = 20
_CLOSING_SECONDS = 0.2  # that the pipes get; a program that the server has started may hold them


class Process:
    def __init__(self, server: Path) -> None:
        """Starts the `serve` function of a file, which loads its libraries meanwhile."""
        if getattr(sys, "frozen", False) or not sys.executable:  # that would be the application
            raise ServerGone("there is no Python to start its process with")
        folders = os.pathsep.join(each for each in sys.path if isinstance(each, str))
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", channel.__file__, str(server)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": folders, "OPENBLAS_NUM_THREADS": "1"},
            )
        except (OSError, ValueError) as error:
            raise ServerGone(f"its process could not be started: {error}") from None
        self.server, self._has_greeted = server, threading.Event()
        self._ignored_until: list[str] = []
        self._inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._threads = [
            threading.Thread(target=self._read, args=[self._process.stdout], daemon=True),
            threading.Thread(target=self._write, args=[self._process.stdin], daemon=True),
        ]
        for thread in self._threads:
            thread.start()

    @property
    def is_running(self) -> bool:
        return self._process.poll() is None

    def close(self) -> None:
        self._process.kill()
        self._outbox.put(None)
        self._process.wait()
        for thread in self._threads:
            thread.join(_CLOSING_SECONDS)

    def send(self, message: Any) -> None:
        self._outbox.put(pickle.dumps(message))

    def ignore_until(self, kind: str) -> None:
        """Drops the rest of a job that has been given up, up to its message of this kind."""
        self._ignored_until.append(kind)

    def receive(self, budget: Budget) -> Any:
        """The next message. Raises ServerGone, or Stop once the run should end."""
        while self._ignored_until:
            if self._next(budget)[0] == self._ignored_until[0]:
                del self._ignored_until[0]
        return self._next(budget)

    def arrived(self) -> list[Any]:
        """The messages that are there already."""
        messages = [self._inbox.get() for _ in range(self._inbox.qsize())]
        return [] if self._ignored_until else list(filter(None, messages))

    def _next(self, budget: Budget) -> Any:
        # Polls are counted, as a clock would run on while afm itself is stopped.
        polls_left = _LONGEST_START_SECONDS / _POLL_SECONDS
        while self._has_greeted.is_set() or (polls_left := polls_left - 1) > 0:
            budget.tick()
            with suppress(queue.Empty):
                if (message := self._inbox.get(timeout=_POLL_SECONDS)) is None:
                    break
                return message
        self._process.kill()
        self._process.wait()
        if self._process.returncode == channel.STALLED:
            raise Stalled("it has taken far longer than it was given")
        raise ServerGone("its process has ended; its library may be missing or broken")

    def _read(self, pipe: IO[bytes]) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), pipe:
            if channel.GREETING.lstrip() in pipe:  # which reads up to that line
                self._has_greeted.set()
                while True:
                    self._inbox.put(pickle.load(pipe))
        self._inbox.put(None)

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while (message := self._outbox.get()) is not None:
                pipe.write(message)
                pipe.flush()
