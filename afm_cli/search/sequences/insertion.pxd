cimport cython

from afm_cli.support cimport libm
from afm_cli.search.chance.randomness cimport RandomGenerator
from afm_cli.search.sequences.sequence cimport Sequence

cdef long long _ABSENT


@cython.final
cdef class Insertion:
    cdef Sequence _sequence
    cdef RandomGenerator _random
    cdef long long[::1] _is_divider
    cdef long long[::1] _first_neighbour
    cdef long long[::1] _neighbour
    cdef long long[::1] _first_divider
    cdef long long[::1] _divider
    cdef long long[::1] _first_partner
    cdef long long[::1] _partner
    cdef long long _neighbours
    cdef long long _short
    cdef long long _blink_odds
    cdef readonly long long tried
    cdef long long _number
    cdef long long _item
    cdef long long[::1] _tried_in
    cdef double _slack
    cdef long long _best_place
    cdef double _least_rise

    cpdef void put(self, long long item, bint is_thorough) noexcept nogil
    cdef inline void _try_beside_partners(self) noexcept nogil
    cdef inline void _try_beside_neighbours(self) noexcept nogil
    cdef inline void _try_an_empty_stretch(self) noexcept nogil
    cdef inline void _try(self, long long place) noexcept nogil
