cimport cython

from afm_cli.support cimport libm
from afm_cli.engines.propagation.domains cimport Domains
from afm_cli.engines.propagation.propagator cimport Propagator

cdef long long _NODE_WORK
cdef long long _TERM_WORK
cdef long long _VARIABLE_WORK
cdef long long _LEAST_BUDGET
cdef long long _NODE_BUDGET
cdef long long _TERM_BUDGET


@cython.final
cdef class Fixpoint:
    cdef readonly Domains domains
    cdef readonly long long culprit
    cdef tuple _propagators
    cdef long long _variables
    cdef long long _cost
    cdef long long[::1] _term_counts
    cdef long long _budget

    cpdef bint enclose_all(self)
    cpdef bint require(self, double[::1] lhs, double[::1] rhs)
    cpdef bint narrow_each(self, long long[::1] nodes, double[::1] lower, double[::1] upper)
    cpdef bint enter(self, double[::1] lower, double[::1] upper, double cutoff)
    cpdef bint decide(self, long long node, double low, double high, double cutoff)
    @cython.locals(holds=bint)
    cpdef bint probe(self, long long node, double low, double high, double cutoff)
    cpdef bint fix_near(self, long long j, double wish)
    cpdef bint propagate(self)
    @cython.locals(propagator=Propagator)
    cdef inline bint _run(self, long long node)
