cimport cython

from afm_cli.support cimport libm
from afm_cli.search.sequences.records cimport Records
from afm_cli.search.sequences.ties cimport Ties

cdef long long _ABSENT
cdef long long _TRIAL_WORK, _SHIFT_WORK


@cython.final
cdef class Sequence:
    cdef readonly Records records
    cdef readonly long long size
    cdef readonly long long[::1] order
    cdef readonly long long[::1] place
    cdef readonly Ties ties
    cdef long long _head
    cdef long long _tail
    cdef readonly long long shortest
    cdef long long[::1] _is_stale
    cdef long long[::1] _kept

    cpdef void go_to(self, long long[::1] items) noexcept nogil
    cpdef void take_out(self, long long item) noexcept nogil
    @cython.locals(is_after_a_gap=bint)
    cpdef void close_gaps(self) noexcept nogil
    cpdef void insert(self, long long item, long long place) noexcept nogil
    @cython.locals(first=cython.longlong, owner=cython.longlong)
    cpdef double rise(self, long long item, long long new_place, double limit) noexcept nogil
    cpdef double energy(self) noexcept nogil
    cpdef void keep(self) noexcept nogil
    cpdef void take_back(self) noexcept nogil
    @cython.locals(is_changed=bint, is_inside=bint)
    cdef inline void _settle(self, long long first) noexcept nogil
    @cython.locals(is_changed=bint)
    cdef inline bint _rescore(self, long long item, long long place) noexcept nogil
    cdef inline long long _record_before(self, long long place) noexcept nogil
    cdef inline long long _program(self, long long place, long long size) noexcept nogil
