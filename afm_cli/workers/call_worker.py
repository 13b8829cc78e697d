"""The program in which a call runs when it may crash, hang, or have others beside it."""

import os
import pickle
import signal
import sys
import time
from contextlib import suppress
from typing import IO, Any

_POLL_SECONDS = 0.05
SIGNALLED = 128  # an exit code above this tells the signal, as in a shell


def main(parent: int) -> None:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what the function prints is no reply
    sys.stdout = sys.stderr
    if hasattr(os, "fork"):
        stop_signals = {signal.SIGTERM, signal.SIGINT}
        signal.pthread_sigmask(signal.SIG_BLOCK, stop_signals)
        if worker := os.fork():
            _guard(worker, parent)
        os.setpgid(0, 0)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, stop_signals)
    with suppress(EOFError, BrokenPipeError):
        _serve(requests, replies)


def _guard(worker: int, parent: int) -> None:
    """Ends the worker and all that it has started, once it or afm has ended, or afm says so.

    A thread could not, as a function in compiled code may never let one run.
    """
    with suppress(OSError):
        os.setpgid(worker, worker)
    ended, status = 0, 0
    while not ended and os.getppid() == parent and not signal.sigpending():
        time.sleep(_POLL_SECONDS)
        ended, status = os.waitpid(worker, os.WNOHANG)
    with suppress(OSError):
        os.killpg(worker, signal.SIGKILL)
    if not ended:
        _, status = os.waitpid(worker, 0)
    code = os.waitstatus_to_exitcode(status)
    os._exit(code if code >= 0 else SIGNALLED - code)


def _serve(requests: IO[bytes], replies: IO[bytes]) -> None:
    """Answers calls until the pipe closes.

    Each reply is a value, and how the call has failed if it has. The first says it is ready.
    """
    from afm_cli.calls.foreign_code import described
    from afm_cli.calls.returned import as_data
    from afm_cli.model.errors import ProblemError

    def reply(value: Any = None, failure: str = "") -> None:
        sys.stderr.flush()
        pickle.dump((value, failure), replies)
        replies.flush()

    try:
        functions = pickle.load(requests).functions()
    except ProblemError as error:
        return reply(failure=str(error))
    reply()
    while True:
        name, arguments, keywords = pickle.load(requests)
        try:
            value = as_data(functions[name](*arguments, **keywords))
        except (Exception, SystemExit) as error:
            reply(failure=f"raised {described(error)}")
        else:
            reply(value)


if __name__ == "__main__":
    main(int(sys.argv[1]))
