cimport cython

from afm_cli.support cimport libm
from afm_cli.engines.evaluation.state cimport State
from afm_cli.engines.evaluation.values cimport Values
from afm_cli.search.scheduling.serial cimport SerialScheme

cdef long long _NONE
cdef long long _TASK_WORK


@cython.final
cdef class Decoder:
    cdef readonly SerialScheme scheme
    cdef SerialScheme _mirror
    cdef readonly long long[::1] variable
    cdef readonly long long[::1] length
    cdef State _state
    cdef Values _values
    cdef long long[::1] _is_input
    cdef double[::1] _lower
    cdef long long[::1] _is_wanted_late
    cdef bint _has_keys
    cdef long long[::1] _last_order
    cdef long long _saved_in
    cdef long long[::1] _saved_order
    cdef long long[::1] _saved_held_by
    cdef long long[::1] _saved_is_queued
    cdef long long[::1] _changed_inputs
    cdef long long _changed_count

    cpdef void refresh(self) noexcept nogil
    cpdef void set_key(self, long long task, double key) noexcept nogil
    cpdef void decode(self) noexcept nogil
    cpdef void undo(self) noexcept nogil
    cpdef void justify(self) noexcept nogil
    cdef inline double _length_of(self, long long task) noexcept nogil
    cdef inline void _look_at(self, long long node) noexcept nogil
    cdef inline void _save(self) noexcept nogil
    cdef inline void _read_keys(self) noexcept nogil
    cdef inline void _schedule(self, bint is_afresh) noexcept nogil
    @cython.locals(is_moved=bint)
    cdef inline long long _unchanged(self) noexcept nogil
