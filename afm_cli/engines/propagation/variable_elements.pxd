from afm_cli.support cimport libm
from afm_cli.engines.propagation.propagator cimport Propagator


cdef class VariableElementPropagator(Propagator):
    cdef bint propagate(self, long long node) noexcept nogil
