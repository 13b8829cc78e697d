cimport cython


@cython.final
cdef class Rivals:
    cdef double[::1] _value
    cdef long long[::1] _task
    cdef readonly long long[::1] rival
    cdef readonly long long[::1] lag_to_rival
    cdef readonly long long[::1] lag_from_rival
    cdef readonly long long[::1] condition
    cdef readonly long long[::1] entry_at
    cdef long long[::1] _place
    cdef readonly long long[::1] first
    cdef readonly long long[::1] live_stop
    cdef long long[::1] _by_condition
    cdef long long[::1] _first_with

    @cython.locals(is_live=bint)
    cpdef void look_at(self, long long node) noexcept nogil
    cdef inline void _move(self, long long entry, long long place) noexcept nogil
