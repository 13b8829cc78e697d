cimport cython

from afm_cli.support cimport libm
from afm_cli.search.chance.metropolis cimport Metropolis
from afm_cli.search.chance.randomness cimport RandomGenerator
from afm_cli.search.sequences.insertion cimport Insertion
from afm_cli.search.sequences.records cimport Records
from afm_cli.search.sequences.ruin cimport Ruin
from afm_cli.search.sequences.sequence cimport Sequence

cdef long long _ABSENT
cdef long long _AT_RANDOM, _DEAREST_FIRST, _WAYS


@cython.final
cdef class Rounds:
    cdef Sequence _sequence
    cdef Records _records
    cdef RandomGenerator _random
    cdef Metropolis _metropolis
    cdef Ruin _ruin
    cdef readonly Insertion insertion
    cdef long long _thorough_odds
    cdef double[::1] _cost_alone
    cdef long long[::1] _is_divider
    cdef long long[::1] _first_partner
    cdef long long[::1] _partner
    cdef double[::1] _urgency
    cdef readonly long long count
    cdef readonly long long[::1] times_broken
    cdef readonly double best_cost
    cdef readonly long long[::1] best_order

    cpdef void run(
        self, double temperature, long long last_work, long long last_round
    ) noexcept nogil
    @cython.locals(is_thorough=bint)
    cdef inline void _recreate(self) noexcept nogil
    cpdef void put_with_partners(self, long long item, bint is_thorough) noexcept nogil
    cdef inline void _sort_the_taken(self, long long way) noexcept nogil
    cdef inline void _note_the_order(self) noexcept nogil
