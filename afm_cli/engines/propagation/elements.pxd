from afm_cli.support cimport libm
from afm_cli.operators cimport intervals
from afm_cli.engines.propagation.propagator cimport Propagator

cdef double _TABLE_ULPS
cdef long long _LONGEST_SCAN
cdef long long _ENTRY_WORK
cdef long long _NONE


cdef class ElementPropagator(Propagator):
    cdef double[::1] _table

    cdef bint propagate(self, long long node) noexcept nogil
    cdef inline bint _scan(
        self, long long node, long long index, double start, double stride
    ) noexcept nogil
