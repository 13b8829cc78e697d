cimport cython

from afm_cli.engines.evaluation.state cimport State
from afm_cli.operators cimport opcodes
from afm_cli.engines.propagation.domains cimport Domains

cdef long long _LARGEST_BOX
cdef double _LARGEST_TOTAL


@cython.final
cdef class Enumeration:
    cdef State _state
    cdef Domains _domains
    cdef long long[::1] _open
    cdef long long _open_count
    cdef double[::1] _direction

    @cython.locals(is_empty=bint)
    cpdef bint rules_out(self, double cutoff) noexcept nogil
    cdef inline bint _is_worth_trying(self) noexcept nogil
    cdef inline bint _fails(self, double cutoff) noexcept nogil
    cdef inline bint _advance(self) noexcept nogil
    cdef inline void _set(self, long long j, double value) noexcept nogil
