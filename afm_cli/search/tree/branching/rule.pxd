from afm_cli.engines.propagation.domains cimport Domains
from afm_cli.search.tree.guidance cimport Guidance


cdef class BranchingRule:
    cdef Domains _domains
    cdef double[::1] _lower
    cdef double[::1] _upper
    cdef Guidance _guidance
    cdef readonly long long node
    cdef readonly double split
    cdef readonly bint goes_low

    cdef bint choose(self) noexcept nogil
