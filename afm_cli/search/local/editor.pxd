cimport cython

from afm_cli.support cimport libm
from afm_cli.engines.evaluation.state cimport State
from afm_cli.engines.evaluation.values cimport Values
from afm_cli.search.chance.randomness cimport RandomGenerator
from afm_cli.search.scheduling.decoder cimport Decoder

cdef double _FARTHEST
cdef long long _NONE


@cython.final
cdef class Editor:
    cdef State _state
    cdef Values _values
    cdef double[::1] _value
    cdef RandomGenerator _random
    cdef double[::1] _lower
    cdef double[::1] _upper
    cdef long long _orders
    cdef long long[::1] _group
    cdef long long[::1] _column
    cdef long long[::1] _place
    cdef long long[::1] _first_member
    cdef long long[::1] _member
    cdef long long[::1] _first_slot
    cdef long long[::1] _holder
    cdef bint _has_tasks
    cdef readonly Decoder decoder

    cpdef void refresh(self) noexcept nogil
    cpdef void put(self, long long j, double value) noexcept nogil
    cpdef void permute(self, long long j, double value) noexcept nogil
    cpdef void finish(self) noexcept nogil
    cpdef void undo(self) noexcept nogil
    cpdef long long chosen(self, long long choice) noexcept nogil
    cpdef long long holder(self, long long j, double value) noexcept nogil
    cpdef long long fellow(self, long long j) noexcept nogil
    cdef inline long long _slot(self, long long j, double value) noexcept nogil
    cdef inline void _note_holder(self, long long j, double value, long long holder) noexcept nogil
    cdef inline void _choose(self, long long j) noexcept nogil
