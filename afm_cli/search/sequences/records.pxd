cimport cython

from afm_cli.support cimport libm
from afm_cli.engines.evaluation.formulas cimport Formulas
from afm_cli.engines.evaluation.values cimport Values

cdef long long _NONE
cdef double _UNDEFINED
cdef long long _STEP_WORK, _COLUMN_WORK


@cython.final
cdef class Records:
    cdef readonly Values values
    cdef double[::1] _value
    cdef Formulas _formulas
    cdef long long[::1] _first_input
    cdef long long[::1] _input
    cdef long long[::1] _first_feature
    cdef long long[::1] _feature
    cdef long long[::1] _first_node
    cdef long long[::1] _node
    cdef long long[::1] _output
    cdef double[::1] _feature_value
    cdef long long _feature_count
    cdef readonly long long rules
    cdef readonly long long first_carry
    cdef long long _width
    cdef long long _stride
    cdef long long _owners
    cdef readonly double[::1] cell
    cdef readonly double[::1] weight
    cdef readonly double[::1] total
    cdef readonly long long[::1] broken
    cdef double[::1] _saved
    cdef long long[::1] _is_saved
    cdef long long[::1] _changed
    cdef long long _changed_count

    cpdef long long own(self, long long owner) noexcept nogil
    cpdef long long trial(self, long long owner) noexcept nogil
    cpdef void run(self, long long program, long long owner, long long before) noexcept nogil
    cdef inline void _tidy(self, long long record) noexcept nogil
    cpdef void blank(self, long long owner) noexcept nogil
    cpdef double rise(self, long long owner) noexcept nogil
    cpdef bint carries_differ(self, long long owner) noexcept nogil
    cpdef bint entries_differ(self, long long owner) noexcept nogil
    cdef inline bint _differ(self, long long owner, long long first, long long stop) noexcept nogil
    cpdef void adopt(self, long long owner) noexcept nogil
    cdef inline void _copy_trial(self, long long owner) noexcept nogil
    cpdef void keep(self) noexcept nogil
    cpdef void take_back(self) noexcept nogil
    cpdef double penalty(self) noexcept nogil
