cimport cython

from afm_cli.engines.evaluation.values cimport Values

cdef long long _READING_WORK
cdef long long _ENTRY_WORK


@cython.final
cdef class LookUps:
    cdef Values _values
    cdef long long[::1] _whole
    cdef double[::1] _table
    cdef long long[::1] _start
    cdef long long[::1] _stride
    cdef long long[::1] _other_stride
    cdef long long[::1] _first_entry
    cdef long long[::1] _entry_with
    cdef double[::1] _entry_weight

    cpdef double change(self, long long reading, long long old, long long new) noexcept nogil
