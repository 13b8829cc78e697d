cimport cython

from afm_cli.support cimport libm
from afm_cli.operators cimport gammas, opcodes

cdef double _NUDGE
cdef double _LONGEST_NUDGE
cdef double _DOMAIN_EDGE
cdef double _UNIT_EDGE
cdef double _STEEP
cdef double _NEARLY_ZERO
cdef double _ERF_SLOPE

@cython.locals(is_at_pole=bint)
cpdef double evaluate(long long op, double a, double b) noexcept nogil
cdef double _nudged(double a, double direction) noexcept nogil
cdef double _meant(long long op, double a) noexcept nogil
cpdef double function(long long op, double a) noexcept nogil
cpdef (double, double) slopes(long long op, double a, double b, double result) noexcept nogil
cdef double _inverse(double a) noexcept nogil
cdef double _slope(long long op, double a, double result) noexcept nogil
