cimport cython

from afm_cli.support cimport libm
from afm_cli.engines.evaluation.state cimport State

cdef double _DRIFT


@cython.final
cdef class Record:
    cdef State _state
    cdef double _drift
    cdef readonly double cost
    cdef readonly double goal
    cdef readonly double[::1] point
    cdef readonly bint is_pending
    cdef readonly long long fewest_broken
    cdef readonly double[::1] closest

    cpdef void forget(self) noexcept nogil
    cpdef void stop_at(self, double goal) noexcept nogil
    @cython.locals(is_feasible=bint)
    cpdef void look(self) noexcept nogil
    cpdef void keep(self) noexcept nogil
    @cython.locals(has_changed=bint)
    cpdef void keep_point_before(self, double cost) noexcept nogil
