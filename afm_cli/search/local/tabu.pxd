cimport cython

from afm_cli.support cimport libm
from afm_cli.search.local.strategy cimport Strategy
from afm_cli.search.local.walk cimport Walk
from afm_cli.search.chance.randomness cimport RandomGenerator

cdef long long _MOVE_WORK


cdef class Tabu(Strategy):
    cdef Walk _walk
    cdef RandomGenerator _random
    cdef long long _kind
    cdef long long _candidates
    cdef long long _shortest_tenure
    cdef long long _tenure_range
    cdef long long _steps
    cdef long long[::1] _free_at

    cdef void run(self, long long last_work, long long last_move) noexcept nogil
    cdef inline void _step(self, long long candidates) noexcept nogil
    cdef inline void _make_again(self, long long seed, long long turn) noexcept nogil
    cdef inline void _ban_moved_variables(self) noexcept nogil
    cdef inline bint _is_free(self) noexcept nogil
    @cython.locals(is_feasible=bint, is_better=bint, has_moved=bint)
    cdef inline bint _is_aspired_to(self) noexcept nogil
