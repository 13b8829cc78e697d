"""Planes that enclose products and curves within a box. Compiled.

An item is a column z that is a function of the columns x and y. Each has some rows of the form
a·z + b·x + c·y >= side. A row that says nothing in this box is all zeros.
"""

import numpy as np

from afm_cli.operators import floats, intervals, opcodes
from afm_cli.operators.table import shapes
from afm_cli.relaxation.items import CONTACTS, Items
from afm_cli.support import libm, tolerances
from afm_cli.support.arrays import Floats, Ints

_CONTACTS = CONTACTS
_SLACK, _FIXED = tolerances.PLANE_SLACK, tolerances.FIXED_COLUMN
_NARROWEST, _ON_CURVE = tolerances.NARROWEST_SPLIT, tolerances.ON_CURVE
_STEEPEST = 1e8
_NEAR_ZERO = 1e-3  # a tangent at 0 may be vertical, so it touches here instead
_MOST_STEPS = 1000  # of a whole column that gets chords between neighbours


class Envelopes:
    def __init__(self, items: Items, nodes: int, is_whole: Ints) -> None:
        """The columns after the graph's `nodes` are products in sums. `is_whole` is by column."""
        self._op: Ints = items.op
        self._z: Ints = items.z
        self._x: Ints = items.x
        self._y: Ints = items.y
        self._constant: Floats = items.constant
        self._first_row: Ints = np.append(0, items.planes.cumsum())
        self._nodes: int = nodes
        self._is_whole: Ints = is_whole
        self._table_curvature: Ints = np.array([each.curvature for each in shapes()])
        count, rows = len(items.op), items.planes.sum()
        self._contact: Floats = np.full(count * _CONTACTS, np.nan)
        self._turn: Ints = np.zeros(count, int)  # the point of contact to replace next
        self._row: int = 0  # to write next

        self.lower: Floats = np.zeros(len(is_whole))
        self.upper: Floats = np.zeros(len(is_whole))
        self.coefficients: Floats = np.zeros(3 * rows)
        self.sides: Floats = np.zeros(rows)
        self.errors: Floats = np.zeros(count)  # of each item at the latest point

    def update(self) -> None:
        """Writes the planes for the box that `lower` and `upper` hold."""
        for item in range(len(self._op)):
            z, x, y, self._row = self._z[item], self._x[item], self._y[item], self._first_row[item]
            if z >= self._nodes and y < 0:
                self.lower[z], self.upper[z] = intervals.whole_power(
                    self.lower[x], self.upper[x], 2
                )
            elif z >= self._nodes:
                self.lower[z], self.upper[z] = intervals.product(
                    self.lower[x], self.upper[x], self.lower[y], self.upper[y]
                )
            if self._row == self._first_row[item + 1]:
                continue
            if self._op[item] == opcodes.PRODUCT:
                self._corners(x, y, False)
            elif self._op[item] == opcodes.AT_MOST:
                self._plane(-self.upper[x], -1, 0, -self.upper[x])
                self._plane(self._is_whole[x] - self.lower[x], 1, 0, self._is_whole[x])
            elif self.curvature(item):
                self._curve(item)
            elif self._op[item] == opcodes.DIVIDE:
                self._corners(z, y, True)
            while self._row < self._first_row[item + 1]:
                self._plane(0, 0, 0, 0)

    def _plane(self, a: float, b: float, c: float, side: float) -> None:
        is_sound = (
            libm.fabs(a) + libm.fabs(b) + libm.fabs(c) < _STEEPEST
            and libm.fabs(side) < _STEEPEST * _STEEPEST
        )
        self.coefficients[3 * self._row] = a if is_sound else 0.0
        self.coefficients[3 * self._row + 1] = b if is_sound else 0.0
        self.coefficients[3 * self._row + 2] = c if is_sound else 0.0
        self.sides[self._row] = side - _SLACK * libm.fabs(side) if is_sound else 0.0
        self._row += 1

    def _corners(self, u: int, v: int, is_quotient: bool) -> None:
        """McCormick's: (u - its end)·(v - its end) has a known sign. A quotient has x = z·y."""
        for corner in range(4):
            a = self.upper[u] if corner & 1 else self.lower[u]
            b = self.upper[v] if corner >> 1 else self.lower[v]
            sign = 1.0 if corner == 0 or corner == 3 else -1.0
            on_product, on_u = sign, -sign * b
            self._plane(
                on_u if is_quotient else on_product,
                on_product if is_quotient else on_u,
                -sign * a,
                -sign * a * b,
            )

    def _is_fixed(self, column: int) -> bool:
        return (
            self.upper[column] - self.lower[column]
            <= _FIXED * libm.fabs(self.lower[column])
            < libm.INFINITY
        )

    def curvature(self, item: int) -> float:
        """1 if the item is a convex function of one column in this box, -1 if concave, else 0."""
        op, x, y = self._op[item], self._x[item], self._y[item]
        if y >= 0 and not self._is_fixed(y):
            if not self._is_fixed(x):
                return 0
            if op == opcodes.DIVIDE and (self.lower[y] >= 0 or self.upper[y] <= 0):
                return 1 if (self.lower[y] >= 0) == (self.lower[x] > 0) else -1
            return 1 if op == opcodes.POWER and self.lower[x] > 0 else 0
        exponent = self.lower[y] if y >= 0 else self._constant[item]
        if op == opcodes.WHOLE_POWER:
            if self.lower[x] >= 0 or libm.fmod(exponent, 2) == 0:
                return 1
            return -1 if self.upper[x] <= 0 else 0
        if op == opcodes.POWER and self.lower[x] >= 0:
            return -1 if 0 < exponent < 1 else 1
        return self._table_curvature[op]

    def _along(self, item: int) -> int:
        """The one column that a curve varies with."""
        return (
            self._y[item]
            if self._y[item] >= 0 and not self._is_fixed(self._y[item])
            else self._x[item]
        )

    def _other_argument(self, item: int) -> float:
        if self._y[item] < 0:
            return self._constant[item]
        other = self._x[item] + self._y[item] - self._along(item)
        return (self.lower[other] + self.upper[other]) / 2

    def _value(self, item: int, at: float) -> float:
        if self._along(item) == self._x[item]:
            return floats.evaluate(self._op[item], at, self._other_argument(item))
        return floats.evaluate(self._op[item], self._other_argument(item), at)

    def _curve(self, item: int) -> None:
        sign, along = self.curvature(item), self._along(item)
        low, high = self.lower[along], self.upper[along]
        if high - low > _NARROWEST * (libm.fabs(low) + libm.fabs(high)):
            self._chord(item, -sign, low, high)
        else:
            self._plane(0, 0, 0, 0)
        self._tangent(item, sign, low if low > -libm.INFINITY else min(high, 0.0) - 1)
        self._tangent(item, sign, high if high < libm.INFINITY else max(low, 0.0) + 1)
        for k in range(_CONTACTS):
            at = self._contact[item * _CONTACTS + k]
            self._tangent(
                item,
                sign,
                at if low <= at <= high else low + (high - low) * (k + 1) / (_CONTACTS + 1),
            )

    def _chord(self, item: int, sign: float, low: float, high: float) -> None:
        start, end = self._value(item, low), self._value(item, high)
        slack = _SLACK * (libm.fabs(start) + libm.fabs(end))
        self._line(item, sign, low, start - sign * slack, (end - start) / (high - low))

    def _tangent(self, item: int, sign: float, at: float) -> None:
        """Adds a tangent to a curve.

        For a whole number, the chord between two neighbours cuts deeper.
        """
        along = self._along(item)
        if self._is_whole[along] and 1 <= self.upper[along] - self.lower[along] < _MOST_STEPS:
            at = min(libm.floor(at), self.upper[along] - 1)
            start, end = self._value(item, at), self._value(item, at + 1)
            self._line(
                item,
                sign,
                at,
                start - sign * 10 * _SLACK * (libm.fabs(start) + libm.fabs(end)),
                end - start,
            )
            return
        value, other, is_on_x = (
            self._value(item, at),
            self._other_argument(item),
            along == self._x[item],
        )
        on_x, on_y = floats.slopes(
            self._op[item], at if is_on_x else other, other if is_on_x else at, value
        )
        is_vertical = (
            at <= 0
            and (self._op[item] == opcodes.SQRT or self._op[item] == opcodes.POWER)
            and is_on_x
        )
        self._line(
            item, sign, at, value, libm.INFINITY if is_vertical else on_x if is_on_x else on_y
        )

    def _line(self, item: int, sign: float, at: float, value: float, slope: float) -> None:
        """sign·z >= sign·(value + slope·(the column - at))"""
        side = sign * (value - slope * at) - _SLACK * (libm.fabs(value) + libm.fabs(slope * at))
        is_on_x = self._along(item) == self._x[item]
        self._plane(
            sign, -sign * slope if is_on_x else 0.0, 0.0 if is_on_x else -sign * slope, side
        )

    def touch(self, point: Floats) -> int:
        """Measures each item's error, and counts the curves that get a new point of contact."""
        touched = 0
        for item in range(len(self._op)):
            second = point[self._y[item]] if self._y[item] >= 0 else self._constant[item]
            value = floats.evaluate(self._op[item], point[self._x[item]], second)
            error = value - point[self._z[item]]
            self.errors[item] = libm.fabs(error) if libm.fabs(error) < libm.INFINITY else 1.0
            is_inside = self.curvature(item) * error <= _ON_CURVE * (1 + libm.fabs(value))
            if self._op[item] != opcodes.PRODUCT and not is_inside:
                self._turn[item] = (self._turn[item] + 1) % _CONTACTS
                at = point[self._along(item)]
                self._contact[item * _CONTACTS + self._turn[item]] = at if at != 0 else _NEAR_ZERO
                touched += 1
        return touched
