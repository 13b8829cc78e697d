cimport cython

from afm_cli.operators cimport opcodes
from afm_cli.operators.enclosures cimport Enclosures
from afm_cli.engines.propagation.propagator cimport Propagator

cdef long long _FORWARD_WORK
cdef long long _BACKWARD_WORK


cdef class FunctionPropagator(Propagator):
    cdef long long[::1] _is_small
    cdef Enclosures _enclosures

    @cython.locals(is_binary=bint, is_implied=bint, is_defined_everywhere=bint)
    cdef bint propagate(self, long long node) noexcept nogil
