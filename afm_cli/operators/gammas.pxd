from afm_cli.support cimport libm
from afm_cli.operators cimport intervals

cdef double _PI
cdef double _NUDGE
cdef double _ULPS
cdef double _SLACK
cdef long long _LARGEST_FACTORIAL
cdef double _BEFORE_MINIMUM
cdef double _AFTER_MINIMUM
cdef double _MINIMUM
cdef double _ASYMPTOTIC

cdef double _count(double a) noexcept nogil
cpdef double factorial(double a) noexcept nogil
cpdef double comb(double a, double b) noexcept nogil
cpdef double gamma(double a, bint is_logarithm) noexcept nogil
cpdef double digamma(double a) noexcept nogil
cpdef (double, double) factorials(double a, double b) noexcept nogil
cpdef (double, double) combs(double a, double b, double c, double d) noexcept nogil
cpdef (double, double) gammas(double a, double b, bint is_logarithm) noexcept nogil
