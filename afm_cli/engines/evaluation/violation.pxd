from afm_cli.support cimport libm
from afm_cli.engines.evaluation.values cimport Values


cdef class Violation:
    cdef long long[::1] _first
    cdef long long[::1] _arg
    cdef readonly long long cell_count
    cdef Values _values
    cdef double[::1] _value
    cdef long long _first_cell

    cdef double measure(self, long long node) noexcept nogil
    cdef double after_change(
        self, long long node, double old, double new, double times
    ) noexcept nogil
