# Header only: dispatch.py, in the forms that pure Python cannot spell.

from afm_cli.search.local.moves.move cimport Move
from afm_cli.search.local.strategy cimport Strategy

cdef extern from "Python.h" nogil:
    void* PyTuple_GET_ITEM(object, Py_ssize_t)


cdef inline bint make(tuple moves, long long kind, long long j, double allowed) noexcept nogil:
    return (<Move>PyTuple_GET_ITEM(moves, kind)).make(j, allowed)


cdef inline void run_without_gil(Strategy strategy, long long last_work, long long last_move):
    with nogil:
        strategy.run(last_work, last_move)
