cimport cython

from afm_cli.support cimport libm

cdef long long _NONE


@cython.final
cdef class Profiles:
    cdef long long[::1] _first
    cdef long long[::1] _stop
    cdef double[::1] _from
    cdef double[::1] _load
    cdef long long[::1] _ended_by
    cdef readonly long long blocker
    cdef readonly long long steps

    cpdef void clear(self) noexcept nogil
    cpdef double first_room(
        self, long long resource, double start, double duration, double most
    ) noexcept nogil
    cpdef void occupy(
        self, long long resource, long long task, double start, double end, double need
    ) noexcept nogil
    cdef inline long long _segment_at(self, long long resource, double time) noexcept nogil
    cdef inline long long _split_at(self, long long resource, double time) noexcept nogil
    cdef inline void _join_if_level(self, long long resource, long long k) noexcept nogil
    cdef inline void _copy(self, long long source, long long target) noexcept nogil
