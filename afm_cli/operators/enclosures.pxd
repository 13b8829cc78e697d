cimport cython

from afm_cli.support cimport libm
from afm_cli.operators cimport floats, gammas, intervals, opcodes

cdef double _LIBRARY_ULPS
cdef double _PI
cdef long long _NONE


@cython.final
cdef class Enclosures:
    cdef double[::1] _domain_low
    cdef double[::1] _domain_high
    cdef double[::1] _least_value
    cdef long long[::1] _is_monotone
    cdef long long[::1] _inverse

    cpdef (double, double) forward(
        self, long long op, double a, double b, double c, double d
    ) noexcept nogil
    cpdef (double, double) backward(
        self, long long op, double low, double high, double a, double b, double c, double d
    ) noexcept nogil
    cpdef (double, double) backward_second(
        self, long long op, double low, double high, double a, double b
    ) noexcept nogil
    cdef inline (double, double) _between_ends(
        self, long long op, double a, double b
    ) noexcept nogil
    cdef inline (double, double) _wave(self, long long op, double a, double b) noexcept nogil
