cimport cython

from afm_cli.support cimport libm
from afm_cli.engines.evaluation cimport dispatch
from afm_cli.engines.evaluation.formulas cimport Formulas
from afm_cli.engines.evaluation.gains cimport Gains
from afm_cli.engines.evaluation.look_ups cimport LookUps
from afm_cli.engines.evaluation.penalties cimport Penalties
from afm_cli.engines.evaluation.switches cimport IndicatorSlots
from afm_cli.engines.evaluation.values cimport Values
from afm_cli.operators cimport opcodes

cdef double _CANCELLATION
cdef long long _NONE
cdef long long _NOT_WAITING
cdef long long _CHANGE_WORK
cdef long long _EDGE_WORK
cdef long long _COMMIT_WORK
cdef long long _PLACE_WORK
cdef long long _REFRESH_WORK


@cython.final
cdef class State:
    cdef readonly Values values
    cdef readonly double[::1] value
    cdef readonly Penalties penalties
    cdef readonly Gains gains
    cdef Formulas _formulas
    cdef LookUps _look_ups
    cdef readonly IndicatorSlots switches
    cdef tuple _violations
    cdef long long[::1] _kind
    cdef readonly long long variables
    cdef readonly long long nodes
    cdef readonly long long cost
    cdef long long[::1] _op
    cdef long long[::1] _first
    cdef long long[::1] _arg
    cdef long long[::1] _level
    cdef long long[::1] _is_exact
    cdef long long[::1] _is_factor
    cdef long long[::1] _first_edge
    cdef long long[::1] _edge_to
    cdef double[::1] _slope
    cdef double[::1] _square
    cdef long long[::1] _has_pairs
    cdef long long[::1] _first_reading
    cdef long long[::1] _reading_to
    cdef long long _refresh_work
    cdef long long[::1] _first_waiting
    cdef long long[::1] _next_waiting
    cdef long long _waiting_count
    cdef long long _lowest_level
    cdef double[::1] _passed_on

    cpdef void refresh(self) noexcept nogil
    cpdef void assign(self, long long variable, double new) noexcept nogil
    cpdef void update(self) noexcept nogil
    cpdef void commit(self) noexcept nogil
    cpdef void undo(self) noexcept nogil
    cdef inline void _switch(self, long long indicator, double truth) noexcept nogil
    cdef inline double _afresh(self, long long node) noexcept nogil
    cdef inline bint _is_up_to_date(self, long long node, double old, double new) noexcept nogil
    @cython.locals(has_company=bint)
    cdef inline void _pass_on(self, long long node, double old, double new) noexcept nogil
    cdef inline bint _ignores(
        self, long long parent, long long node, double old, double new
    ) noexcept nogil
    cdef inline void _wake(self, long long node) noexcept nogil
