cimport cython

from afm_cli.support cimport libm

cdef double _EPSILON
cdef double _LARGEST
cdef double _TINY
cdef double _LIBRARY_ULPS
cdef double _ROOT_ULPS
cdef double _PI

cpdef (double, double) outward(double low, double high, double ulps) noexcept nogil
cdef double _times(double a, double b) noexcept nogil
cpdef (double, double) product(double a, double b, double c, double d) noexcept nogil
cpdef (double, double) quotient(double a, double b, double c, double d) noexcept nogil
cpdef (double, double) cofactor(double low, double high, double c, double d) noexcept nogil
cpdef (double, double) absolute(double a, double b) noexcept nogil
cpdef (double, double) unfolded(double low, double high, double a, double b) noexcept nogil
@cython.locals(is_even=bint)
cpdef (double, double) whole_power(double a, double b, double exponent) noexcept nogil
cdef double _sign(double a) noexcept nogil
cpdef (double, double) whole_root(
    double low, double high, double a, double b, double exponent
) noexcept nogil
@cython.locals(is_signed=bint)
cpdef (double, double) power(double a, double b, double c, double d) noexcept nogil
cpdef (double, double) modulo(double a, double b, double c, double d) noexcept nogil
cpdef (double, double) dividend(
    double low, double high, double a, double b, double divisor
) noexcept nogil
cpdef (double, double) angle(double a, double b, double c, double d) noexcept nogil
cpdef bint meets(double a, double b, double phase, double period) noexcept nogil
