cimport cython

from afm_cli.support cimport libm
from afm_cli.engines.evaluation.violation cimport Violation
from afm_cli.engines.propagation.propagator cimport Propagator

cdef double _LARGEST_EXACT
cdef long long _MOST_CELLS
cdef long long _CELLS_FOR_EACH_ARGUMENT
cdef double _LARGEST_COUNTED
cdef double _SHIFT
cdef long long _MARKS
cdef long long _COUNT_WORK

cdef long long _mark(double value) noexcept nogil


cdef class Clashes(Violation):
    cdef double[::1] _origin
    cdef long long[::1] _cells
    cdef long long[::1] _offset

    cdef double measure(self, long long node) noexcept nogil
    cdef double after_change(
        self, long long node, double old, double new, double times
    ) noexcept nogil
    cdef inline double _count(self, long long node, double value, double change) noexcept nogil


cdef class AllDifferentPropagator(Propagator):
    cdef double[::1] _taken
    cdef long long[::1] _taken_in
    cdef long long _visit

    @cython.locals(is_exact=bint, is_crowded=bint)
    cdef bint propagate(self, long long node) noexcept nogil
    cdef inline bint _skip_taken_ends(self, long long x) noexcept nogil
    cdef inline bint _is_taken(self, double value) noexcept nogil
