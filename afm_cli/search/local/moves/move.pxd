cimport cython

from afm_cli.support cimport libm
from afm_cli.engines.evaluation.gains cimport Gains
from afm_cli.engines.evaluation.state cimport State
from afm_cli.engines.evaluation.values cimport Values
from afm_cli.search.local.editor cimport Editor
from afm_cli.search.chance.randomness cimport RandomGenerator

cdef long long _FEW_VALUES


cdef class Move:
    cdef State _state
    cdef Values _values
    cdef Gains _gains
    cdef Editor _editor
    cdef RandomGenerator _random
    cdef double[::1] _value
    cdef double[::1] _lower
    cdef double[::1] _upper
    cdef long long[::1] _is_whole
    cdef long long[::1] _group
    cdef long long[::1] _is_nominal
    cdef long long[::1] _first_edge
    cdef long long[::1] _edge_from
    cdef long long[::1] _edge_to
    cdef long long[::1] _edge_to_cost
    cdef long long _far_odds
    cdef double _widest_for_anywhere
    cdef double _shortest_real_step
    cdef double _open_range
    cdef double _open_range_growth

    cdef bint make(self, long long j, double allowed) noexcept nogil
    cdef double _cost_change(self, long long j, double value) noexcept nogil
    @cython.locals(rises=bint)
    cdef double _stepped(self, long long j) noexcept nogil
    cdef bint _goes_anywhere(self, long long j, double span) noexcept nogil
    cdef double _distance(self, long long j, double span) noexcept nogil
