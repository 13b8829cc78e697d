cimport cython

from afm_cli.engines.evaluation.formulas cimport Formulas
from afm_cli.engines.evaluation.values cimport Values


@cython.final
cdef class Sweep:
    cdef object _graph
    cdef readonly Values values
    cdef readonly double[::1] value
    cdef Formulas _formulas

    cdef void _fill(
        self,
        long long[::1] inputs,
        double[:, ::1] settings,
        long long[::1] nodes,
        long long[::1] outputs,
        double[:, ::1] found,
    ) noexcept nogil
