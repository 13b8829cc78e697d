cimport cython

from afm_cli.engines.evaluation.penalties cimport Penalties

cdef double _LOWEST_SCALE


@cython.final
cdef class Weighting:
    cdef Penalties _penalties
    cdef long long _many
    cdef double _highest_scale
    cdef readonly long long period
    cdef double _growth
    cdef double _fading
    cdef long long _tolerated

    cpdef void set_pace(self, long long period, double growth, double fading) noexcept nogil
    cpdef void tolerate(self, long long broken_rows) noexcept nogil
    cpdef void change(self, bint has_solution) noexcept nogil
