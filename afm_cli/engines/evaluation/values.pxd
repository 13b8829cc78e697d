cimport cython

from afm_cli.support cimport libm


@cython.final
cdef class Values:
    cdef readonly double[::1] current
    cdef readonly long long[::1] whole
    cdef readonly long long work
    cdef readonly long long move
    cdef readonly double[::1] before
    cdef readonly long long[::1] changed
    cdef readonly long long changed_count
    cdef readonly long long[::1] moved
    cdef readonly long long moved_count
    cdef readonly long long[::1] saved_in

    cpdef void begin_move(self) noexcept nogil
    cpdef bint has_changed(self, long long place) noexcept nogil
    cpdef void save(self, long long place) noexcept nogil
    cpdef void save_variable(self, long long variable) noexcept nogil
    cpdef void undo_move(self) noexcept nogil
