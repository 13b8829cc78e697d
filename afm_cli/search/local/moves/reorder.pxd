cimport cython

from afm_cli.support cimport libm
from afm_cli.search.local.moves.move cimport Move

cdef long long _NONE
cdef long long _MOST_PIECES
cdef long long _CHOICE_WORK, _LEG_WORK


cdef class Splice(Move):
    cdef long long _positions
    cdef long long[::1] _place
    cdef long long[::1] _first_member
    cdef long long[::1] _member
    cdef long long _longest_shift
    cdef long long _end_odds
    cdef long long[::1] _first_cell
    cdef long long[::1] _width
    cdef long long[::1] _doublings
    cdef long long[::1] _is_screened
    cdef long long[::1] _is_symmetric
    cdef double[::1] _leg_cost
    cdef long long[::1] _nearest
    cdef long long _order
    cdef long long _lowest
    cdef long long _pieces
    cdef long long[::1] _head
    cdef long long[::1] _tail
    cdef double[::1] _new_values

    cdef long long begin(self) noexcept nogil
    cdef long long target(self, long long position) noexcept nogil
    cdef long long few(self, long long most) noexcept nogil
    cdef void add_piece(self, long long first, long long last, bint is_turned) noexcept nogil
    cdef bint join(self, long long first, long long last, double allowed) noexcept nogil
    cdef inline double _rise(self, long long first, long long last) noexcept nogil
    cdef inline long long _row(self, long long position) noexcept nogil
    cdef inline double _leg(self, long long a, long long b) noexcept nogil


cdef class Reversal(Splice):
    cdef bint make(self, long long j, double allowed) noexcept nogil


cdef class Shift(Splice):
    @cython.locals(is_turned=bint)
    cdef bint make(self, long long j, double allowed) noexcept nogil
    cdef inline long long _beyond(self, long long one, long long other) noexcept nogil
