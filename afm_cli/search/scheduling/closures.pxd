cimport cython


@cython.final
cdef class Closures:
    cdef double[::1] _value
    cdef long long[::1] _first_closure
    cdef long long[::1] _condition
    cdef long long[::1] _first_stretch
    cdef double[::1] _begin
    cdef double[::1] _end

    cpdef double next_opening(self, long long task, double time) noexcept nogil
    @cython.locals(low=cython.longlong, high=cython.longlong, middle=cython.longlong)
    cdef inline long long _first_to_end_after(self, long long closure, double time) noexcept nogil
