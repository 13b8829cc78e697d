from afm_cli.search.local.strategy cimport Strategy
from afm_cli.search.local.walk cimport Walk
from afm_cli.search.chance.metropolis cimport Metropolis
from afm_cli.search.chance.randomness cimport RandomGenerator

cdef long long _MOVE_WORK


cdef class Annealing(Strategy):
    cdef Walk _walk
    cdef RandomGenerator _random
    cdef Metropolis _metropolis
    cdef long long[::1] _kinds
    cdef long long _burst_length
    cdef double[::1] _work_of
    cdef double[::1] _gains_of
    cdef double[::1] _tries_of
    cdef double _temperature
    cdef readonly long long climbs

    cdef void run(self, long long last_work, long long last_move) noexcept nogil
    cdef inline void _burst(self, long long kind, long long last_move) noexcept nogil
    cdef inline void _judge(self, long long kind, double old_cost, double allowed) noexcept nogil
