cimport cython

cdef long long _MULTIPLIER
cdef long long _LOW_BITS
cdef long long _MOST_CHOICES


@cython.final
cdef class RandomGenerator:
    cdef readonly long long state

    cpdef void rewind(self, long long state) noexcept nogil
    cpdef long long below(self, long long count) noexcept nogil
    cpdef double uniform(self) noexcept nogil
