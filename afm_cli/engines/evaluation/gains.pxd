cimport cython

from afm_cli.engines.evaluation.values cimport Values

cdef long long _PAIR_WORK


@cython.final
cdef class Gains:
    cdef Values _values
    cdef long long _variables
    cdef long long _cost
    cdef long long[::1] _first_edge
    cdef long long[::1] _edge_from
    cdef long long[::1] _edge_to
    cdef double[::1] _slope
    cdef double[::1] _square
    cdef long long[::1] _first_pair
    cdef long long[::1] _pair_edge
    cdef double[::1] _pair_weight
    cdef double[::1] _dense
    cdef readonly double[::1] gain
    cdef long long[::1] _factors
    cdef readonly long long factor_count
    cdef long long[::1] _factor_in

    cpdef void refresh(self) noexcept nogil
    cpdef void note_change(self, long long factor) noexcept nogil
    cpdef double change_along(self, long long edge, double old, double new) noexcept nogil
    cpdef double derivative(self, long long edge) noexcept nogil
    cpdef void commit(self) noexcept nogil
    cpdef void undo(self) noexcept nogil
    cpdef double gain_now(self, long long edge) noexcept nogil
    @cython.locals(is_found=bint, is_beyond=bint)
    cdef inline double _weight_with(self, long long edge, long long other) noexcept nogil
