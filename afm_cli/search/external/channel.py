"""A server's end of the pipes to afm. It imports nothing of afm, so that a server starts quickly.

Run as a script, it starts the server whose file is its argument.
"""

import os
import pickle
import queue
import runpy
import signal
import sys
import threading
from typing import Any

# It comes before the first message. Python's start-up may have printed anything by then.
STALLED = 75  # the exit code of a server that gives up a job which does not end
GREETING = b"\nafm's server is ready\n"


class Channel:
    """The process ends as soon as its input is closed, whatever the solver is doing."""

    def __init__(self) -> None:
        self._output = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)  # in case the solver prints
        self._inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def greet(self) -> None:
        self._output.write(GREETING)
        self._output.flush()

    def send(self, *message: Any) -> None:
        pickle.dump(message, self._output)
        self._output.flush()

    def receive(self) -> Any:
        return self._inbox.get()

    def _listen(self) -> None:
        try:
            while True:
                self._inbox.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # its parent decides
    server = runpy.run_path(sys.argv[1])  # first, as two threads that import can deadlock
    channel = Channel()
    channel.greet()
    server["serve"](channel)
