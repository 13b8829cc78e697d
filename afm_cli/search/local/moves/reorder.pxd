cimport cython

from afm_cli.search.local.moves.move cimport Move

cdef long long _NONE


cdef class Reorder(Move):
    cdef bint _reverses
    cdef long long _positions
    cdef long long[::1] _place
    cdef long long[::1] _first_member
    cdef long long[::1] _member
    cdef long long _longest_shift
    cdef long long _end_odds
    cdef long long[::1] _tour_reading
    cdef double[::1] _table
    cdef long long[::1] _start
    cdef long long[::1] _stride
    cdef long long[::1] _other_stride
    cdef double[::1] _leg_weight

    @cython.locals(is_turned=bint, is_forward=bint, turns_head=bint, turns_tail=bint)
    cdef bint make(self, long long j, double allowed) noexcept nogil
    cdef inline double _rise_by_reversal(
        self, long long tour, long long first, long long last
    ) noexcept nogil
    cdef inline double _rise_by_shift(
        self, long long tour, long long first, long long middle, long long last, bint turns_head, bint turns_tail
    ) noexcept nogil
    cdef inline double _leg(self, long long tour, long long a, long long b) noexcept nogil
    cdef inline void _reverse(self, long long first, long long last) noexcept nogil
