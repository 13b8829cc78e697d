cimport cython

from afm_cli.support cimport libm
from afm_cli.engines.propagation.domains cimport Domains
from afm_cli.engines.propagation.fixpoint cimport Fixpoint
from afm_cli.search.tree.branching.rule cimport BranchingRule
from afm_cli.search.tree.cost_rates cimport CostRates
from afm_cli.search.tree.enumeration cimport Enumeration
from afm_cli.search.tree.guidance cimport Guidance

cdef double _FARTHEST
cdef long long _DEEPEST


@cython.final
cdef class DepthFirstSearch:
    cdef readonly Fixpoint fixpoint
    cdef readonly Domains domains
    cdef Guidance _guidance
    cdef tuple _rules
    cdef CostRates _cost_rates
    cdef Enumeration _enumeration
    cdef long long _cost
    cdef long long[::1] _is_whole
    cdef readonly long long visited
    cdef readonly long long failures
    cdef readonly double ruled_out
    cdef readonly double undecided
    cdef long long _depth
    cdef readonly bint has_failed
    cdef double _share
    cdef long long[::1] _node
    cdef double[::1] _other_low
    cdef double[::1] _other_high
    cdef long long[::1] _outer_level
    cdef double[::1] _share_before
    cdef double _root_bound

    cpdef bint search(self, double cutoff, long long work, long long most_nodes)
    cpdef bint is_exhausted(self)
    cpdef double bound(self)
    cpdef void restart(self)
    cpdef void begin_at_root(self, bint is_alive)
    cpdef void give_up_node(self)
    cpdef bint holds(self, long long node, double low, double high, double cutoff)
    cdef inline bint _is_refuted(self, double cutoff)
    @cython.locals(rule=BranchingRule)
    cdef inline bint _branch(self, double cutoff)
    cdef inline void _descend(self, BranchingRule rule, double cutoff)
    cdef inline void _backtrack(self, double cutoff)
