from afm_cli.support cimport libm
from afm_cli.search.local.moves.move cimport Move

cdef long long _NONE
cdef long long _NEIGHBOUR_WORK


cdef class Cluster(Move):
    cdef long long[::1] _first_pair
    cdef long long[::1] _pair_edge
    cdef long long _longest
    cdef long long _neighbours

    cdef bint make(self, long long j, double allowed) noexcept nogil
    cdef inline void _grow(self) noexcept nogil
    cdef inline long long _neighbour(self) noexcept nogil
