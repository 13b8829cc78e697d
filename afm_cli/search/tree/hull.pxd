cimport cython

from afm_cli.support cimport libm
from afm_cli.engines.propagation.domains cimport Domains
from afm_cli.search.tree.depth_first cimport DepthFirstSearch

cdef double _FARTHEST


@cython.final
cdef class Hull:
    cdef DepthFirstSearch _search
    cdef Domains _domains
    cdef long long[::1] _is_whole
    cdef long long[::1] _is_optional
    cdef long long[::1] _nodes
    cdef long long _node_count
    cdef long long _alive
    cdef long long[::1] _narrowed_in
    cdef double[::1] _low
    cdef double[::1] _high

    @cython.locals(is_by_value=bint)
    cpdef long long probe(self, long long j, long long slices, double cutoff)
    cdef inline void _widen(self)
    @cython.locals(holds=bint)
    cdef inline bint _narrow_to_hull(self)
