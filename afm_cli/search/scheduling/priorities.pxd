cimport cython

cdef long long _TASK_WORK
cdef long long _ARC_WORK


@cython.final
cdef class PriorityList:
    cdef readonly double[::1] key
    cdef readonly long long[::1] order
    cdef readonly long long[::1] rank
    cdef long long[::1] _sorted
    cdef long long[::1] _successor
    cdef long long[::1] _first_successor
    cdef long long[::1] _predecessors
    cdef long long[::1] _waits_for

    cpdef long long sort(self) noexcept nogil
    cdef inline void _list_in_turn(self) noexcept nogil
    cdef inline long long _release(self, long long task, long long listed) noexcept nogil
