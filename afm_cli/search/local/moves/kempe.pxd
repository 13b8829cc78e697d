from afm_cli.search.local.moves.move cimport Move

cdef long long _RIVAL_WORK


cdef class KempeChain(Move):
    cdef long long[::1] _first_rival
    cdef long long[::1] _rival

    cdef bint make(self, long long j, double allowed) noexcept nogil
    cdef inline void _displace_rivals(self, long long j, double vacated) noexcept nogil
