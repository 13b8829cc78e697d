cimport cython

from afm_cli.support cimport libm
from afm_cli.operators cimport floats, opcodes

cdef double _STEP
cdef double _STEP_AT_ZERO


@cython.final
cdef class Partials:
    cdef double[::1] _value
    cdef long long _variables
    cdef long long _nodes
    cdef long long _terms
    cdef long long[::1] _op
    cdef long long[::1] _is_function
    cdef long long[::1] _first
    cdef double[::1] _constant
    cdef long long[::1] _arg
    cdef long long[::1] _partner
    cdef double[::1] _weight
    cdef readonly double[::1] slope
    cdef readonly double[::1] curvature

    cpdef void find_slopes(self) noexcept nogil
    cpdef void find_curvatures(self) noexcept nogil
    cpdef void chain_forward(
        self, double[::1] gradient, long long[::1] target, long long[::1] edge, long long[::1] source
    ) noexcept nogil
    cpdef void chain_backward(self, double[::1] adjoint) noexcept nogil
    cdef inline void _of_sum(self, long long node) noexcept nogil
    cdef inline void _of_function(self, long long node) noexcept nogil
    cdef inline double _second_argument(self, long long node) noexcept nogil
    cdef inline long long _chosen_term(self, long long node) noexcept nogil
    cdef inline void _curve(self, long long node) noexcept nogil
    cdef inline void _set_curvature(self, long long place, double rise, double step) noexcept nogil
