from afm_cli.search.local.moves.move cimport Move


cdef class StretchMove(Move):
    cdef long long[::1] _origin
    cdef long long[::1] _lines
    cdef long long[::1] _line_stride
    cdef long long[::1] _cells
    cdef long long[::1] _cell_stride
    cdef long long[::1] _depth
    cdef long long _longest
    cdef double[::1] _one
    cdef double[::1] _other

    cdef long long length(self, long long most) noexcept nogil
    cdef long long cell(self, long long view, long long line, long long place) noexcept nogil
    cdef void trade(
        self, long long view, long long one, long long other, long long length
    ) noexcept nogil


cdef class Trade(StretchMove):
    cdef bint make(self, long long j, double allowed) noexcept nogil


cdef class Slide(StretchMove):
    cdef bint make(self, long long j, double allowed) noexcept nogil


cdef class Fill(StretchMove):
    cdef bint make(self, long long j, double allowed) noexcept nogil
