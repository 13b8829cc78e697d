from afm_cli.search.local.moves.move cimport Move


cdef class Swap(Move):
    cdef long long[::1] _free
    cdef long long _orders
    cdef long long[::1] _place
    cdef long long[::1] _first_member
    cdef long long[::1] _member
    cdef long long _tries

    cdef bint make(self, long long j, double allowed) noexcept nogil
    cdef inline long long _any_variable(self) noexcept nogil
    cdef inline void _swap_values(self, long long j, long long other) noexcept nogil
    cdef inline void _swap_choices(self, long long first, long long second) noexcept nogil
    cdef inline void _choose_place(self, long long choice, long long place) noexcept nogil
