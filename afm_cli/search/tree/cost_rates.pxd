cimport cython

from afm_cli.support cimport libm
from afm_cli.operators cimport opcodes
from afm_cli.engines.propagation.domains cimport Domains

cdef double _SAFETY
cdef long long _MOST_ROWS
cdef long long _NONE
cdef long long _TERM_WORK


@cython.final
cdef class CostRates:
    cdef Domains _domains
    cdef long long _cost
    cdef long long[::1] _first
    cdef long long[::1] _arg
    cdef double[::1] _weight
    cdef double[::1] _constant
    cdef double[::1] _lhs
    cdef double[::1] _rhs
    cdef double[::1] _unit_cost
    cdef readonly long long[::1] rows

    cpdef long long unaffordable_row(self, double cutoff) noexcept nogil
    cdef inline double _at_cheapest(self, long long node) noexcept nogil
    @cython.locals(helps=bint)
    cdef inline double _cheapest_rate(self, long long row, double gap) noexcept nogil
