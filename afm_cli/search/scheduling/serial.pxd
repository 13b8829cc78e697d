cimport cython

from afm_cli.support cimport libm
from afm_cli.engines.evaluation.values cimport Values
from afm_cli.search.scheduling.closures cimport Closures
from afm_cli.search.scheduling.priorities cimport PriorityList
from afm_cli.search.scheduling.profiles cimport Profiles
from afm_cli.search.scheduling.rivals cimport Rivals

cdef long long _NONE
cdef long long _TASK_WORK
cdef long long _USE_WORK
cdef long long _RIVAL_WORK
cdef long long _SEGMENT_WORK


@cython.final
cdef class SerialScheme:
    cdef long long _tasks
    cdef Values _values
    cdef double[::1] _value
    cdef long long[::1] _is_whole
    cdef bint _is_mirrored
    cdef long long[::1] _first_arc
    cdef long long[::1] _before
    cdef long long[::1] _lag
    cdef readonly PriorityList list
    cdef readonly Rivals rivals
    cdef double[::1] _busy_from
    cdef long long[::1] _busy_entry
    cdef long long[::1] _first_use
    cdef long long[::1] _offset
    cdef long long[::1] _duration
    cdef long long[::1] _need
    cdef long long[::1] _resource
    cdef long long[::1] _limit
    cdef double[::1] _scale
    cdef Profiles _profiles
    cdef Closures _closures
    cdef readonly double[::1] release
    cdef readonly double[::1] time
    cdef readonly long long[::1] held_by
    cdef readonly long long[::1] is_queued

    cpdef void run(self, long long kept) noexcept nogil
    @cython.locals(may_clash=bint)
    cdef inline void _place(self, long long task) noexcept nogil
    cdef inline void _wait(
        self, long long task, double time, long long other, long long is_queued
    ) noexcept nogil
    @cython.locals(is_placed=bint)
    cdef inline long long _collect_busy_times(self, long long task) noexcept nogil
    cdef inline double _busy_until(self, long long entry) noexcept nogil
    cdef inline void _wait_for_rivals(self, long long task, long long busy) noexcept nogil
    cdef inline void _wait_for_resource(self, long long task, long long use) noexcept nogil
    cdef inline void _occupy(self, long long task) noexcept nogil
    cdef inline double _begin(self, long long task, long long use) noexcept nogil
    cdef inline double _shift(self, long long use) noexcept nogil
