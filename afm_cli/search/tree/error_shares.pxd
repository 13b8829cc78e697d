cimport cython

from afm_cli.support cimport libm
from afm_cli.operators cimport intervals

cdef double _FARTHEST
cdef double _TINY


@cython.final
cdef class ErrorShares:
    cdef double[::1] _lower
    cdef double[::1] _upper
    cdef long long _variables
    cdef long long[::1] _first
    cdef long long[::1] _arg
    cdef long long[::1] _partner
    cdef double[::1] _weight

    cpdef void hand_down(self, double[::1] errors) noexcept nogil
    cdef inline double _width(self, long long term) noexcept nogil
