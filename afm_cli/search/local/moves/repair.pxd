from afm_cli.support cimport libm
from afm_cli.engines.evaluation.penalties cimport Penalties
from afm_cli.operators cimport opcodes
from afm_cli.search.local.moves.move cimport Move

cdef double _ALMOST_WHOLE
cdef long long _NONE
cdef long long _SHORTEST_CHAIN
cdef long long _PLACE_WORK
cdef long long _LEVEL_WORK
cdef long long _EDGE_WORK


cdef class Repair(Move):
    cdef bint _is_focused
    cdef Penalties _penalties
    cdef long long[::1] _op
    cdef long long[::1] _term_counts
    cdef long long[::1] _first_incoming
    cdef long long[::1] _incoming
    cdef long long[::1] _variable_of
    cdef long long[::1] _value_of
    cdef long long _longest
    cdef long long _tries
    cdef long long _candidate_doublings
    cdef double _wish

    cdef bint make(self, long long j, double allowed) noexcept nogil
    cdef inline long long _worsened_row(self) noexcept nogil
    cdef inline bint _is_worse(self, long long row) noexcept nogil
    cdef inline bint _mend(self, long long row) noexcept nogil
    cdef inline long long _trace_down(self, long long node, double change) noexcept nogil
    cdef inline long long _edge_into(self, long long node, double change) noexcept nogil
    cdef inline long long _switching(self, long long indicator) noexcept nogil
    cdef inline double _change_below(self, long long edge, double change) noexcept nogil
    cdef inline double _estimate(self, long long j, double value) noexcept nogil
    cdef inline double _rise_of_sums(self, long long term, double value) noexcept nogil
