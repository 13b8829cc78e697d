"""Holds BLAS to one thread for the model's small matrices, on which more would only spin."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from threadpoolctl import ThreadpoolController

_LIBRARIES = ThreadpoolController().select(user_api="blas")
# The limit is the whole process's. Two that overlapped would restore each other's.
_ONE_AT_A_TIME = threading.RLock()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Users' code never runs in here, so it keeps its own threads."""
    with _ONE_AT_A_TIME, _LIBRARIES.limit(limits=1):
        yield
