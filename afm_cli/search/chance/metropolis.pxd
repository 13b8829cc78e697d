cimport cython

from afm_cli.search.chance.randomness cimport RandomGenerator

cdef long long _QUANTILES
cdef long long _DECIMALS


@cython.final
cdef class Metropolis:
    cdef RandomGenerator _random
    cdef double[::1] _rises

    cpdef double allowed_rise(self, double temperature) noexcept nogil
