cimport cython

from afm_cli.support cimport libm
from afm_cli.operators cimport floats, intervals, opcodes

cdef long long _CONTACTS
cdef double _SLACK
cdef double _FIXED
cdef double _NARROWEST
cdef double _ON_CURVE
cdef double _STEEPEST
cdef double _NEAR_ZERO
cdef long long _MOST_STEPS


@cython.final
cdef class Envelopes:
    cdef long long[::1] _op
    cdef long long[::1] _z
    cdef long long[::1] _x
    cdef long long[::1] _y
    cdef double[::1] _constant
    cdef long long[::1] _first_row
    cdef long long _nodes
    cdef long long[::1] _is_whole
    cdef long long[::1] _table_curvature
    cdef double[::1] _contact
    cdef long long[::1] _turn
    cdef long long _row
    cdef readonly double[::1] lower
    cdef readonly double[::1] upper
    cdef readonly double[::1] coefficients
    cdef readonly double[::1] sides
    cdef readonly double[::1] errors

    cpdef void update(self) noexcept nogil
    @cython.locals(is_sound=bint)
    cdef inline void _plane(self, double a, double b, double c, double side) noexcept nogil
    cdef inline void _corners(self, long long u, long long v, bint is_quotient) noexcept nogil
    cdef inline bint _is_fixed(self, long long column) noexcept nogil
    cpdef double curvature(self, long long item) noexcept nogil
    cdef inline long long _along(self, long long item) noexcept nogil
    cdef inline double _other_argument(self, long long item) noexcept nogil
    cdef inline double _value(self, long long item, double at) noexcept nogil
    cdef inline void _curve(self, long long item) noexcept nogil
    cdef inline void _chord(
        self, long long item, double sign, double low, double high
    ) noexcept nogil
    @cython.locals(is_on_x=bint, is_vertical=bint)
    cdef inline void _tangent(self, long long item, double sign, double at) noexcept nogil
    @cython.locals(is_on_x=bint)
    cdef inline void _line(
        self, long long item, double sign, double at, double value, double slope
    ) noexcept nogil
    @cython.locals(is_inside=bint)
    cpdef long long touch(self, double[::1] point) noexcept nogil
