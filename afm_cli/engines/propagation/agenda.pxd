cimport cython

cdef long long _EMPTY
cdef long long _LONG


@cython.final
cdef class Agenda:
    cdef long long[::1] _is_idempotent
    cdef long long _held
    cdef readonly long long[::1] is_queued
    cdef long long[::1] _ring_of
    cdef long long _size
    cdef long long[::1] _rings
    cdef long long[::1] _heads
    cdef long long[::1] _tails

    cpdef void push(self, long long node) noexcept nogil
    cpdef long long pop(self) noexcept nogil
    cpdef long long clear(self) noexcept nogil
    cdef inline long long _after(self, long long place) noexcept nogil
