from afm_cli.engines.propagation.propagator cimport Propagator


cdef class ConditionalPropagator(Propagator):
    cdef bint propagate(self, long long node) noexcept nogil
    cdef inline bint _equate(self, long long node, long long branch) noexcept nogil
    cdef inline bint _are_apart(self, long long a, long long b) noexcept nogil
