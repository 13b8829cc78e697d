cimport cython

from afm_cli.search.chance.metropolis cimport Metropolis
from afm_cli.search.chance.randomness cimport RandomGenerator
from afm_cli.support cimport libm

cdef double _HOT
cdef double _COOLING
cdef double _WEIGHT_GROWTH
cdef double _WEIGHT_RANGE
cdef double _NOISE


@cython.final
cdef class Annealing:
    cdef RandomGenerator _random
    cdef Metropolis _metropolis
    cdef double[:, ::1] _effects
    cdef long long _cost_pieces
    cdef long long[::1] _owners
    cdef double[::1] _totals
    cdef double[::1] _trial
    cdef long long[::1] _choice
    cdef double _cost
    cdef double _excess

    @cython.locals(is_better=bint)
    cdef void _walk(self, long long[:, ::1] banned, long long moves, long long[::1] best) noexcept nogil
    cdef inline long long _random_option(self) noexcept nogil
    cdef inline void _try(self, long long one, long long other) noexcept nogil
    cdef inline void _take(self, long long one, long long other) noexcept nogil
    cdef bint _is_among(self, long long[:, ::1] choices) noexcept nogil
