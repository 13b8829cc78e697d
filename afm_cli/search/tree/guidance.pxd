cimport cython

cdef long long _SHORT


@cython.final
cdef class Guidance:
    cdef readonly double[::1] hint
    cdef readonly double[::1] conflicts
    cdef readonly bint prefers_slack
    cdef long long[::1] _first
    cdef long long[::1] _arg

    cpdef void prefer_slack(self, bint prefers_slack) noexcept nogil
    cpdef void note_failure(self, long long decided, long long culprit) noexcept nogil
