cimport cython

from afm_cli.support cimport libm
from afm_cli.operators cimport intervals
from afm_cli.engines.propagation.propagator cimport Propagator

cdef double _EPSILON
cdef double _LARGEST_EXACT
cdef double _SUM_ULPS
cdef double _UNDERFLOW
cdef double _HUGE
cdef double _INFINITE
cdef long long _PRODUCT_WORK
cdef long long _NARROWING_WORK
cdef long long _DIVISION_WORK


cdef class SumPropagator(Propagator):
    cdef long long[::1] _partner
    cdef long long[::1] _is_small
    cdef long long[::1] _is_exact
    cdef double[::1] _term_low
    cdef double[::1] _term_high

    cdef bint propagate(self, long long node) noexcept nogil
    cdef inline (double, double) _factors(self, long long term) noexcept nogil
    cdef inline (double, double) _exact_term(self, long long term) noexcept nogil
    cdef inline bint _exactly(self, long long node) noexcept nogil
    @cython.locals(is_equation=bint, is_rounded=bint)
    cdef inline bint _with_rounding(self, long long node) noexcept nogil
    cdef inline bint _narrow_terms(
        self, long long node, double low, double high, long long open_low, long long open_high, double widest
    ) noexcept nogil
    cdef inline bint _narrow_term(
        self, long long term, double low, double high, double rise, double fall
    ) noexcept nogil
    cdef inline bint _is_divisible(self, long long node) noexcept nogil
