from afm_cli.support cimport libm
from afm_cli.search.tree.branching.rule cimport BranchingRule

cdef double _WIDEST
cdef double _LARGEST


cdef class CostBisection(BranchingRule):
    cdef bint choose(self) noexcept nogil
