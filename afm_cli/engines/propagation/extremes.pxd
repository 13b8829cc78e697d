from afm_cli.support cimport libm
from afm_cli.operators cimport opcodes
from afm_cli.engines.propagation.propagator cimport Propagator


cdef class ExtremePropagator(Propagator):
    cdef bint propagate(self, long long node) noexcept nogil
    cdef inline double _low_end(self, long long node, double sign) noexcept nogil
    cdef inline double _high_end(self, long long node, double sign) noexcept nogil
    cdef inline bint _narrow(
        self, long long node, double low, double high, double sign
    ) noexcept nogil
