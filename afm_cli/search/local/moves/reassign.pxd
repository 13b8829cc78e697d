cimport cython

from afm_cli.support cimport libm
from afm_cli.search.local.moves.reschedule cimport Reinsert

cdef long long _NONE
cdef long long _STEP_WORK


cdef class Reassign(Reinsert):
    cdef long long[::1] _choice
    cdef long long _longest_string

    cdef long long other_task(self, long long task) noexcept nogil
    cdef double machine(self, long long task) noexcept nogil
    cdef void assign(self, long long task, double machine) noexcept nogil
    cdef long long follower(self, long long task, double machine) noexcept nogil


cdef class Relocate(Reassign):
    @cython.locals(is_before=bint)
    cdef bint make(self, long long j, double allowed) noexcept nogil


cdef class Interchange(Reassign):
    cdef bint make(self, long long j, double allowed) noexcept nogil
