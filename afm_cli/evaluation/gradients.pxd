cimport cython

from afm_cli cimport libm
from afm_cli.operators cimport floats, opcodes


@cython.final
cdef class Gradients:
    cdef double[::1] _value
    cdef long long[::1] _roots
    cdef long long _variables
    cdef long long[::1] _op
    cdef long long[::1] _is_function
    cdef long long[::1] _first
    cdef double[::1] _constant
    cdef long long[::1] _arg
    cdef long long[::1] _partner
    cdef double[::1] _weight
    cdef double[::1] _adjoint
    cdef readonly double[::1] matrix

    cpdef void compute(self) noexcept nogil
    cdef inline void _pass_down(self, long long node, double adjoint) noexcept nogil
    @cython.locals(is_binary=bint)
    cdef inline void _through_function(self, long long node, double adjoint) noexcept nogil
    cdef inline void _through_term(self, long long term, double adjoint) noexcept nogil
