cimport cython

from afm_cli.search.local.moves.move cimport Move


cdef class Transfer(Move):
    cdef long long[::1] _first_incoming
    cdef long long[::1] _incoming

    @cython.locals(gives_one=bint)
    cdef bint make(self, long long j, double allowed) noexcept nogil
    cdef inline long long _sibling(self, long long j) noexcept nogil
