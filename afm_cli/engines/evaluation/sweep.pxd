cimport cython

from afm_cli.engines.evaluation.formulas cimport Formulas


@cython.final
cdef class Sweep:
    cdef readonly double[::1] value
    cdef Formulas _formulas

    cpdef void fill(
        self, long long variable, double first, long long[::1] nodes, double[::1] found
    ) noexcept nogil
