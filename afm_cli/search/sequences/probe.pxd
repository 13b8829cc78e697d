cimport cython

from afm_cli.support cimport libm
from afm_cli.search.sequences.records cimport Records


@cython.final
cdef class Probe:
    cdef Records _records
    cdef long long _head
    cdef long long _tail

    cpdef double cost_alone(self, long long item) noexcept nogil
    cpdef void costs_after(self, long long item, double[::1] costs) noexcept nogil
    cdef inline double _repeat(self, long long item, long long programs) noexcept nogil
