from afm_cli.engines.propagation.domains cimport Domains


cdef class Propagator:
    cdef Domains _domains
    cdef double[::1] _lower
    cdef double[::1] _upper
    cdef long long[::1] _op
    cdef long long[::1] _first
    cdef long long[::1] _arg
    cdef double[::1] _weight
    cdef double[::1] _constant
    cdef long long[::1] _is_whole
    cdef long long[::1] _is_optional

    cdef bint propagate(self, long long node) noexcept nogil
