cimport cython

from afm_cli.support cimport libm
from afm_cli.engines.evaluation.penalties cimport Penalties
from afm_cli.engines.evaluation.state cimport State
from afm_cli.engines.evaluation.values cimport Values
from afm_cli.search.local cimport dispatch
from afm_cli.search.local.editor cimport Editor
from afm_cli.search.local.record cimport Record
from afm_cli.search.local.weighting cimport Weighting

cdef long long _REFRESH_SPACING
cdef long long _ROW_WORK


@cython.final
cdef class Walk:
    cdef readonly State state
    cdef readonly Values values
    cdef readonly Penalties penalties
    cdef readonly Weighting weighting
    cdef readonly Record record
    cdef readonly tuple moves
    cdef Editor _editor
    cdef long long _slope
    cdef readonly long long[::1] free
    cdef readonly long long turn
    cdef readonly long long tried
    cdef readonly long long reweigh_at
    cdef double _penalty
    cdef long long _refresh_at

    cpdef void refresh(self) noexcept nogil
    cpdef void add_work(self, long long work) noexcept nogil
    cpdef void set_turn(self, long long turn) noexcept nogil
    cpdef bint try_move(self, long long kind, double allowed) noexcept nogil
    cpdef void repeat_move(self, long long kind, long long turn) noexcept nogil
    cpdef double rise(self, double old_cost) noexcept nogil
    @cython.locals(is_feasible=bint)
    cpdef void take(self, double old_cost) noexcept nogil
    cpdef void take_back(self) noexcept nogil
    cpdef void reweigh(self) noexcept nogil
    cpdef void sample(
        self, long long kind, long long moves, double[::1] changes, double[::1] counts
    ) noexcept nogil
    @cython.locals(is_undefined=bint)
    cdef inline void _total_penalty(self) noexcept nogil
