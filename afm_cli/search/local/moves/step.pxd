from afm_cli.search.local.moves.move cimport Move


cdef class SingleStep(Move):
    cdef long long[::1] _is_plain

    cdef bint make(self, long long j, double allowed) noexcept nogil
