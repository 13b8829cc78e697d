cimport cython

from afm_cli.support cimport libm
from afm_cli.engines.evaluation.violation cimport Violation
from afm_cli.engines.propagation.propagator cimport Propagator

cdef double _LARGEST
cdef long long _START
cdef long long _DURATION
cdef long long _NEED
cdef long long _FIELDS
cdef long long _MOST_FOR_ENERGY
cdef long long _EVENT_WORK
cdef long long _STEP_WORK


@cython.final
cdef class Events:
    cdef readonly double[::1] time
    cdef readonly double[::1] change
    cdef long long[::1] _first
    cdef long long[::1] _order

    cpdef void put(self, long long task, double start, double end, double need) noexcept nogil
    cpdef long long sort(self, long long node, long long count) noexcept nogil
    cpdef long long nth(self, long long node, long long k) noexcept nogil


cdef class Overload(Violation):
    cdef Events _events

    cdef double measure(self, long long node) noexcept nogil


cdef class Timetable(Propagator):
    cdef Events _events
    cdef Events _windows
    cdef double[::1] _from
    cdef double[::1] _load
    cdef long long _segments

    cdef bint propagate(self, long long node) noexcept nogil
    cdef inline bint _is_tame(self, long long first, long long tasks) noexcept nogil
    @cython.locals(is_new=bint)
    cdef inline double _build_profile(self, long long node, long long tasks) noexcept nogil
    cdef inline bint _fit(self, long long task, long long own, double limit) noexcept nogil
    @cython.locals(is_own=bint)
    cdef inline bint _is_full(
        self, long long task, long long k, double need, double limit
    ) noexcept nogil
    cdef inline bint _is_overloaded(
        self, long long node, long long tasks, double limit
    ) noexcept nogil
    @cython.locals(is_end=bint)
    cdef inline bint _is_overloaded_from(
        self, long long node, long long tasks, double opening, double limit
    ) noexcept nogil
