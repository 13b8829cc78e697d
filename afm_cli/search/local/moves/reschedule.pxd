cimport cython

from afm_cli.support cimport libm
from afm_cli.operators cimport opcodes
from afm_cli.search.local.moves.move cimport Move
from afm_cli.search.scheduling.decoder cimport Decoder
from afm_cli.search.scheduling.serial cimport SerialScheme

cdef long long _NONE
cdef double _JUST
cdef long long _STEP_WORK


cdef class Reinsert(Move):
    cdef Decoder _decoder
    cdef SerialScheme _scheme
    cdef long long _tasks

    cdef bint make(self, long long j, double allowed) noexcept nogil
    cdef void reinsert(self, long long task) noexcept nogil
    cdef void put_before(self, long long task, long long other) noexcept nogil
    cdef void put_after(self, long long task, long long other) noexcept nogil


cdef class Justify(Reinsert):
    cdef bint make(self, long long j, double allowed) noexcept nogil


cdef class Unblock(Reinsert):
    cdef long long[::1] _op
    cdef long long[::1] _first
    cdef long long[::1] _arg
    cdef long long[::1] _task_of
    cdef bint _has_choices

    @cython.locals(is_choice=bint)
    cdef bint make(self, long long j, double allowed) noexcept nogil
    @cython.locals(is_task=bint)
    cdef inline long long _pressed_task(self) noexcept nogil
    cdef inline long long _variable_under(self, long long node) noexcept nogil
    cdef inline long long _on_path_to(self, long long last, bint wants_queued) noexcept nogil
    cdef inline void _overtake(self, long long task) noexcept nogil
    cdef inline void _choose_again(self, long long task) noexcept nogil
