from afm_cli.support cimport libm
from afm_cli.search.tree.branching.rule cimport BranchingRule

cdef double _FARTHEST
cdef long long _NONE
cdef long long _DISJUNCTION_WORK


cdef class TightestDisjunction(BranchingRule):
    cdef long long[::1] _rows
    cdef long long[::1] _first
    cdef long long[::1] _arg

    cdef bint choose(self) noexcept nogil
    cdef inline double _strain(self, long long side) noexcept nogil
