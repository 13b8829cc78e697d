"""Every way that a command can end early becomes a message and an exit code."""

import errno
import os
import re
import signal
import sys
from contextlib import suppress
from typing import Any

import click

from afm_cli.calls.foreign_code import abandon_call
from afm_cli.support.errors import AfmError
from afm_cli.support.interruption import ending_signals
from afm_cli.support.printing import printable

BAD_INPUT, NO_SOLUTION = 2, 3
_CLOSED_PIPE = 141  # as if killed by SIGPIPE, like other commands before `| head`


def complain(kind: str, message: str) -> None:
    colour = None if os.environ.get("NO_COLOR") else "yellow" if kind == "warning" else "red"
    label = click.style(f"{kind}:", fg=colour, bold=True) if colour else f"{kind}:"
    with suppress(OSError):  # the terminal may have been closed
        click.echo(f"{label} {printable(message)}", err=True)


class _Interrupted(BaseException):
    pass


class Interrupts:
    """Ctrl-C and other signals. They end a command at once, unless it has a best point to print."""

    def __init__(self) -> None:
        self.exit_code = 0
        self.deferred = False

    def __call__(self, number: int, frame: Any) -> None:
        self.exit_code = self.exit_code or 128 + number
        if not self.deferred:
            self.deferred = True
            raise _Interrupted
        abandon_call(frame)

    def arrived(self) -> bool:
        return bool(self.exit_code)


INTERRUPTS = Interrupts()


class _ClosedPipe(BaseException):
    pass


class Commands(click.Group):
    """click and rich would each turn a closed pipe into exit code 1, which means a failed check."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (BrokenPipeError, SystemExit):
            raise _ClosedPipe from None


def run_guarded(command: click.Command) -> int:
    for number in (signal.SIGINT, *ending_signals()):
        signal.signal(number, INTERRUPTS)
    if sys.stderr is None:
        sys.stderr = open(os.devnull, "w")  # noqa: SIM115
    if sys.stdout is None:  # as after >&-; -o still works
        sys.stdout = open(os.devnull, "w")  # noqa: SIM115
    try:
        code = _run(command)
        sys.stdout.flush()
        return INTERRUPTS.exit_code or code
    except _Interrupted:
        return INTERRUPTS.exit_code
    except (BrokenPipeError, _ClosedPipe):
        code = _CLOSED_PIPE
    except OSError as error:
        code = _explain(error)
    with suppress(OSError):
        # Or Python would flush at exit, and fail.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return code


def _explain(error: OSError) -> int:
    if sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename:
        return _CLOSED_PIPE
    if error.errno in (errno.EMFILE, errno.ENFILE):
        complain("error", "too many files are open\nRaise the limit, as with 'ulimit -n 4096'.")
    else:
        complain("error", f"{error.filename or 'cannot write the output'}: {error.strerror}")
    return BAD_INPUT


def _run(command: click.Command) -> int:
    try:
        return command.main(prog_name="afm", standalone_mode=False) or 0
    except click.ClickException as error:
        error.show()
        _tell_scripts(error.format_message())
    except AfmError as error:
        complain("error", str(error))
        _tell_scripts(str(error))
    return BAD_INPUT


def _tell_scripts(message: str) -> None:
    """A script that asked for JSON gets its error as JSON too."""
    if re.search(r" --format[ =]json( |$)", " ".join(sys.argv), re.IGNORECASE):
        import json

        error = {"status": "error", "objective": None, "solution": None, "error": message}
        click.echo(json.dumps(error))
