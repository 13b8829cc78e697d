cimport cython

from afm_cli.support cimport libm
from afm_cli.engines.evaluation.values cimport Values

cdef long long _NOT_LISTED
cdef double _HEAVIEST


@cython.final
cdef class Penalties:
    cdef Values _values
    cdef long long _nodes
    cdef long long _cost
    cdef readonly double[::1] lhs
    cdef readonly double[::1] rhs
    cdef readonly long long[::1] is_watched
    cdef readonly double[::1] weight
    cdef readonly double scale
    cdef readonly long long[::1] broken
    cdef readonly long long broken_count
    cdef long long[::1] _listed_at
    cdef readonly long long undefined_before
    cdef readonly long long undefined
    cdef readonly long long more_broken
    cdef readonly double rise

    cpdef void set_scale(self, double scale) noexcept nogil
    cpdef void raise_broken_weights(self, double factor) noexcept nogil
    cpdef double excess(self, long long node, double value) noexcept nogil
    cpdef double total(self) noexcept nogil
    cpdef void note_change(self, long long node, double old, double new) noexcept nogil
    cpdef void refresh(self) noexcept nogil
    cpdef void commit(self) noexcept nogil
    cpdef void undo(self) noexcept nogil
    cdef inline void _begin_move(self) noexcept nogil
    @cython.locals(is_broken=bint)
    cdef inline void _list_if_broken(self, long long node) noexcept nogil
