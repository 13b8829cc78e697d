cimport cython

cdef long long _LEAST_ROOM
cdef long long _MOST_EXTRA_ROOM
cdef long long _SURE_LEVELS
cdef long long _LIKELY_LEVELS


@cython.final
cdef class Trail:
    cdef double[::1] _lower
    cdef double[::1] _upper
    cdef readonly long long length
    cdef readonly long long level_start
    cdef readonly long long[::1] node
    cdef double[::1] _old_lower
    cdef double[::1] _old_upper
    cdef long long[::1] _earlier
    cdef readonly long long[::1] saved_at

    cpdef long long open_level(self) noexcept nogil
    cpdef void save(self, long long node) noexcept nogil
    cpdef void undo_level(self, long long outer) noexcept nogil
    cpdef bint has_room(self) noexcept nogil
