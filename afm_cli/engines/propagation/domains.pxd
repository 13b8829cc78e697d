cimport cython

from afm_cli.support cimport libm
from afm_cli.engines.propagation.agenda cimport Agenda
from afm_cli.engines.propagation.trail cimport Trail

cdef double _LARGEST
cdef double _WORTHWHILE_SHARE
cdef double _WORTHWHILE_DIGITS
cdef double _FEW_VALUES
cdef long long _WAKE_WORK
cdef long long _PARENT_WORK
cdef long long _UNDO_WORK

cdef bint _is_gain(double new, double old, double other_end) noexcept nogil


@cython.final
cdef class Domains:
    cdef readonly double[::1] lower
    cdef readonly double[::1] upper
    cdef readonly Trail trail
    cdef readonly Agenda agenda
    cdef readonly long long work
    cdef long long[::1] _is_whole
    cdef long long[::1] _is_optional
    cdef long long[::1] _has_args
    cdef long long[::1] _first_parent
    cdef long long[::1] _parent

    cpdef long long open_level(self) noexcept nogil
    cpdef void undo_level(self, long long outer) noexcept nogil
    cpdef void forget_agenda(self) noexcept nogil
    cpdef bint narrow(self, long long node, double low, double high) noexcept nogil
    cpdef bint enclose(self, long long node, double low, double high) noexcept nogil
    @cython.locals(has_few_values=bint)
    cdef inline bint _intersect(
        self, long long node, double low, double high, bint is_demand
    ) noexcept nogil
    cdef inline void _wake_parents(self, long long node) noexcept nogil
