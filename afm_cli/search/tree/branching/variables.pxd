cimport cython

from afm_cli.support cimport libm
from afm_cli.operators cimport opcodes
from afm_cli.search.tree.branching.rule cimport BranchingRule

cdef double _FARTHEST
cdef double _NARROWEST_REAL
cdef long long _NONE
cdef long long _CHOICE_WORK
cdef long long _VARIABLE_WORK
cdef double _LEAST_IMPORTANCE
cdef long long _IMPORTANCE_POWER


cdef class VariableRule(BranchingRule):
    cdef long long[::1] _variables
    cdef bint _fails_first
    cdef long long[::1] _is_whole
    cdef double[::1] _importance

    @cython.locals(is_bounded=bint)
    cdef bint choose(self) noexcept nogil
    cdef inline double _score(self, long long j) noexcept nogil
    cdef inline void _split_at_hint(self, long long j) noexcept nogil
    cdef inline void _split_in_half(self, long long j) noexcept nogil
