cimport cython

from afm_cli.support cimport libm

cdef long long _NONE


@cython.final
cdef class IndicatorSlots:
    cdef readonly long long[::1] slot_count
    cdef long long[::1] _first_slot
    cdef long long[::1] _node_at
    cdef double[::1] _lower

    cpdef long long node_of(self, long long variable, double value) noexcept nogil
