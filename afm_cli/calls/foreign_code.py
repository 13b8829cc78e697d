"""Runs users' Python code so that a signal can end it, and says where it failed."""

import os
from collections.abc import Callable, Mapping, Sequence
from types import FrameType
from typing import Any

_PACKAGE = os.path.dirname(os.path.dirname(__file__))


class Abandoned(BaseException):
    """Ends a call in progress. A function's own `except Exception` does not catch it."""


def call(
    function: Callable[..., Any], arguments: Sequence[Any], keywords: Mapping[str, Any]
) -> Any:
    return function(*arguments, **keywords)


def abandon_call(frame: FrameType | None) -> None:
    """For a signal handler: ends the call in progress, if there is one, as it may take hours."""
    while frame:
        if frame.f_code is call.__code__:
            raise Abandoned
        frame = frame.f_back


def described(error: BaseException) -> str:
    """An exception in words, with its last line in the user's own file."""
    from traceback import extract_tb

    frames = [f for f in extract_tb(error.__traceback__) if not f.filename.startswith(_PACKAGE)]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    place = f" in {os.path.basename(own[-1].filename)}, line {own[-1].lineno}" if own else ""
    message = f": {error}" if str(error) else ""
    return f"{type(error).__name__}{place}{message}"
