cimport cython

from afm_cli.support cimport libm
from afm_cli.engines.evaluation.values cimport Values
from afm_cli.operators cimport floats, opcodes

cdef long long _NODE_WORK
cdef long long _TERM_WORK
cdef long long _FUNCTION_WORK


@cython.final
cdef class Formulas:
    cdef Values _values
    cdef double[::1] _value
    cdef long long[::1] _is_read
    cdef long long[::1] _op
    cdef long long[::1] _first
    cdef double[::1] _constant
    cdef double[::1] _lower
    cdef double[::1] _upper
    cdef long long[::1] _arg
    cdef long long[::1] _partner
    cdef double[::1] _weight
    cdef double[::1] _table

    @cython.locals(is_inside=bint)
    cpdef double value_of(self, long long node) noexcept nogil
    cdef inline double _sum(self, long long node) noexcept nogil
    cdef inline double _entry(self, long long node) noexcept nogil
    cdef inline double _extreme(
        self, long long first, long long stop, bint is_minimum
    ) noexcept nogil
