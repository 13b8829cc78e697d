from afm_cli cimport libm
from afm_cli.propagation.propagator cimport Propagator


cdef class VariableElementPropagator(Propagator):
    cdef bint propagate(self, long long node) noexcept nogil
