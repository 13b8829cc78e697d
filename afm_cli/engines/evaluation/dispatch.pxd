# Header only: dispatch.py, with borrowed references so that no GIL is needed.

from afm_cli.engines.evaluation.violation cimport Violation

cdef extern from "Python.h" nogil:
    void* PyTuple_GET_ITEM(object, Py_ssize_t)


cdef inline double measure(tuple kinds, long long kind, long long node) noexcept nogil:
    return (<Violation>PyTuple_GET_ITEM(kinds, kind)).measure(node)


cdef inline double after_change(
    tuple kinds, long long kind, long long node, double old, double new, double times
) noexcept nogil:
    return (<Violation>PyTuple_GET_ITEM(kinds, kind)).after_change(node, old, new, times)
