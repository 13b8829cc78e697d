cimport cython

from afm_cli.search.sequences.records cimport Records

cdef long long _ABSENT, _PLACE


@cython.final
cdef class Ties:
    cdef Records _records
    cdef long long[::1] _place
    cdef long long _items
    cdef readonly long long count
    cdef long long[::1] _program
    cdef long long[::1] _first_reading
    cdef long long[::1] _item
    cdef long long[::1] _array
    cdef long long[::1] _first_tie
    cdef long long[::1] _tie
    cdef long long _change
    cdef long long _newcomer
    cdef long long _new_place
    cdef long long[::1] _item_noted_in
    cdef long long[::1] _tie_noted_in
    cdef long long[::1] _noted
    cdef long long _noted_count

    cpdef void begin(self, long long newcomer, long long place) noexcept nogil
    cpdef void note(self, long long item) noexcept nogil
    cpdef double rise(self) noexcept nogil
    cpdef void settle_noted(self) noexcept nogil
    cpdef void settle_all(self) noexcept nogil
    cdef inline void _score(self, long long tie) noexcept nogil
    @cython.locals(is_noted=bint, is_pushed=bint)
    cdef inline double _reading(self, long long item, long long array) noexcept nogil
