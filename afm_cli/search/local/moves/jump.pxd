cimport cython

from afm_cli.support cimport libm
from afm_cli.operators cimport opcodes
from afm_cli.search.local.moves.move cimport Move


cdef class Jump(Move):
    cdef long long[::1] _is_plain
    cdef long long[::1] _op
    cdef double[::1] _square

    cdef bint make(self, long long j, double allowed) noexcept nogil
    @cython.locals(is_row=bint, is_linear_cost=bint)
    cdef inline double _distance_along(self, long long edge) noexcept nogil
