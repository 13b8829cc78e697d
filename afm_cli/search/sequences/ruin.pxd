cimport cython

from afm_cli.search.chance.randomness cimport RandomGenerator
from afm_cli.search.sequences.sequence cimport Sequence

cdef long long _ABSENT


@cython.final
cdef class Ruin:
    cdef Sequence _sequence
    cdef RandomGenerator _random
    cdef long long[::1] _is_divider
    cdef long long[::1] _first_neighbour
    cdef long long[::1] _neighbour
    cdef long long[::1] _first_partner
    cdef long long[::1] _partner
    cdef long long _most_taken
    cdef long long _longest_string
    cdef long long _divider_odds
    cdef long long _number
    cdef bint _takes_dividers
    cdef long long[::1] _cut_in
    cdef readonly long long[::1] taken
    cdef readonly long long taken_count

    cpdef void apply(self) noexcept nogil
    @cython.locals(is_split=bint)
    cdef inline void _cut_around(self, long long item, long long most) noexcept nogil
    cdef inline long long _reach(self, long long place, long long direction) noexcept nogil
    cdef inline void _take(self, long long item) noexcept nogil
    @cython.locals(has_room=bint)
    cdef inline void _take_alone(self, long long item) noexcept nogil
