"""Keeps a fault in one subsolver or one report from costing the user the answer."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

_WIDEST = 200  # characters of an exception's message


def must_be_raised() -> bool:
    """The tests set AFM_RAISE, so that a contained fault cannot pass unseen."""
    return bool(os.environ.get("AFM_RAISE"))


def failure_of(part: str, error: BaseException) -> str:
    """A warning that names the part and the fault."""
    message = " ".join(str(error).split())[:_WIDEST]
    return f"{part} failed and was left out: {type(error).__name__}" + f": {message}" * bool(
        message
    )


@contextmanager
def contained(part: str, failures: list[str]) -> Iterator[None]:
    """Turns an exception in the block into an entry of `failures`."""
    try:
        yield
    except Exception as error:
        if must_be_raised():
            raise
        failures.append(failure_of(part, error))
