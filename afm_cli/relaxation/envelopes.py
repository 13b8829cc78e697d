"""Planes that enclose products and curves within a box.

An item is a column z that is a function of the columns x and y. Each has PLANES rows, of the form
a·z + b·x + c·y >= side. A row that says nothing in this box is all zeros.
"""

import numpy as np

from afm_cli.arrays import Floats, Ints
from afm_cli.libm import INFINITY as INF
from afm_cli.libm import fabs, floor, fmod
from afm_cli.operators.floats import evaluate, slopes
from afm_cli.operators.intervals import product, whole_power
from afm_cli.operators.opcodes import (
    ABS,
    AT_MOST,
    COSH,
    DIVIDE,
    EXP,
    LOG,
    LOG2,
    LOG10,
    POWER,
    PRODUCT,
    SQRT,
    WHOLE_POWER,
)

PLANES, CONTACTS = 7, 4  # a chord, and tangents at both ends and at the latest points of contact
_STEEPEST = 1e8
_SLACK = 1e-13


class Envelopes:
    op: Ints
    z: Ints
    x: Ints
    y: Ints  # -1 for a function of x and `constant`
    constant: Floats
    first_row: Ints
    is_whole: Ints  # by column
    nodes: int  # the columns after these are products in sums, whose bounds are set here

    least: Floats
    most: Floats
    contact: Floats
    turn: Ints
    coefficients: Floats
    sides: Floats
    errors: Floats  # of each item at the latest point
    row: int

    def __init__(self, arrays: object) -> None:
        for name, value in dict(arrays).items():  # type: ignore[call-overload]
            setattr(self, name, value)
        items, rows = len(self.op), self.first_row[len(self.op)]
        self.contact, self.turn = np.full(items * CONTACTS, np.nan), np.zeros(items, int)
        self.coefficients, self.sides, self.errors = (
            np.zeros(3 * rows),
            np.zeros(rows),
            np.zeros(items),
        )

    def update(self) -> None:
        for item in range(len(self.op)):
            z, x, y, self.row = self.z[item], self.x[item], self.y[item], self.first_row[item]
            if z >= self.nodes and y < 0:
                self.least[z], self.most[z] = whole_power(self.least[x], self.most[x], 2)
            elif z >= self.nodes:
                self.least[z], self.most[z] = product(
                    self.least[x], self.most[x], self.least[y], self.most[y]
                )
            if self.row == self.first_row[item + 1]:
                continue
            if self.op[item] == PRODUCT:
                self._corners(x, y, False)
            elif self.op[item] == AT_MOST:
                self._plane(-self.most[x], -1, 0, -self.most[x])
                self._plane(self.is_whole[x] - self.least[x], 1, 0, self.is_whole[x])
            elif self._curvature(item):
                self._curve(item)
            elif self.op[item] == DIVIDE:
                self._corners(z, y, True)
            while self.row < self.first_row[item + 1]:
                self._plane(0, 0, 0, 0)

    def _plane(self, a: float, b: float, c: float, side: float) -> None:
        is_sound = fabs(a) + fabs(b) + fabs(c) < _STEEPEST and fabs(side) < _STEEPEST * _STEEPEST
        self.coefficients[3 * self.row] = a if is_sound else 0.0
        self.coefficients[3 * self.row + 1] = b if is_sound else 0.0
        self.coefficients[3 * self.row + 2] = c if is_sound else 0.0
        self.sides[self.row] = side - _SLACK * fabs(side) if is_sound else 0.0
        self.row += 1

    def _corners(self, u: int, v: int, is_quotient: bool) -> None:
        """McCormick's: (u - its end)·(v - its end) has a known sign. A quotient has x = z·y."""
        for corner in range(4):
            a = self.most[u] if corner & 1 else self.least[u]
            b = self.most[v] if corner >> 1 else self.least[v]
            sign = 1.0 if corner == 0 or corner == 3 else -1.0
            on_product, on_u = sign, -sign * b
            self._plane(
                on_u if is_quotient else on_product,
                on_product if is_quotient else on_u,
                -sign * a,
                -sign * a * b,
            )

    def _is_fixed(self, column: int) -> bool:
        return self.most[column] - self.least[column] <= 1e-15 * fabs(self.least[column]) < INF

    def _curvature(self, item: int) -> float:
        """1 if the item is a convex function of one column in this box, -1 if concave, else 0."""
        op, x, y = self.op[item], self.x[item], self.y[item]
        if y >= 0 and not self._is_fixed(y):
            if not self._is_fixed(x):
                return 0
            if op == DIVIDE and (self.least[y] >= 0 or self.most[y] <= 0):
                return 1 if (self.least[y] >= 0) == (self.least[x] > 0) else -1
            return 1 if op == POWER and self.least[x] > 0 else 0
        exponent = self.least[y] if y >= 0 else self.constant[item]
        if op == WHOLE_POWER:
            return (
                1
                if self.least[x] >= 0 or fmod(exponent, 2) == 0
                else -1
                if self.most[x] <= 0
                else 0
            )
        if op == POWER and self.least[x] >= 0:
            return -1 if 0 < exponent < 1 else 1
        if op in (SQRT, LOG, LOG2, LOG10):
            return -1
        return 1 if op in (EXP, COSH, ABS) else 0

    def _along(self, item: int) -> int:
        return (
            self.y[item] if self.y[item] >= 0 and not self._is_fixed(self.y[item]) else self.x[item]
        )

    def _other_argument(self, item: int) -> float:
        if self.y[item] < 0:
            return self.constant[item]
        other = self.x[item] + self.y[item] - self._along(item)
        return (self.least[other] + self.most[other]) / 2

    def _value(self, item: int, at: float) -> float:
        if self._along(item) == self.x[item]:
            return evaluate(self.op[item], at, self._other_argument(item))
        return evaluate(self.op[item], self._other_argument(item), at)

    def _curve(self, item: int) -> None:
        sign, along = self._curvature(item), self._along(item)
        low, high = self.least[along], self.most[along]
        if high - low > 1e-7 * (fabs(low) + fabs(high)):
            self._chord(item, -sign, low, high)
        else:
            self._plane(0, 0, 0, 0)
        self._tangent(item, sign, low if low > -INF else min(high, 0.0) - 1)
        self._tangent(item, sign, high if high < INF else max(low, 0.0) + 1)
        for k in range(CONTACTS):
            at = self.contact[item * CONTACTS + k]
            self._tangent(
                item,
                sign,
                at if low <= at <= high else low + (high - low) * (k + 1) / (CONTACTS + 1),
            )

    def _chord(self, item: int, sign: float, low: float, high: float) -> None:
        start, end = self._value(item, low), self._value(item, high)
        slack = _SLACK * (fabs(start) + fabs(end))
        self._line(item, sign, low, start - sign * slack, (end - start) / (high - low))

    def _tangent(self, item: int, sign: float, at: float) -> None:
        """For a whole number, the chord between two neighbours cuts deeper."""
        along = self._along(item)
        if self.is_whole[along] and 1 <= self.most[along] - self.least[along] < 1000:
            at = min(floor(at), self.most[along] - 1)
            start, end = self._value(item, at), self._value(item, at + 1)
            self._line(
                item, sign, at, start - sign * 10 * _SLACK * (fabs(start) + fabs(end)), end - start
            )
            return
        value, other, is_on_x = (
            self._value(item, at),
            self._other_argument(item),
            along == self.x[item],
        )
        on_x, on_y = slopes(
            self.op[item], at if is_on_x else other, other if is_on_x else at, value
        )
        is_vertical = at <= 0 and (self.op[item] == SQRT or self.op[item] == POWER) and is_on_x
        self._line(item, sign, at, value, INF if is_vertical else on_x if is_on_x else on_y)

    def _line(self, item: int, sign: float, at: float, value: float, slope: float) -> None:
        """sign·z >= sign·(value + slope·(the column - at))"""
        side = sign * (value - slope * at) - _SLACK * (fabs(value) + fabs(slope * at))
        is_on_x = self._along(item) == self.x[item]
        self._plane(
            sign, -sign * slope if is_on_x else 0.0, 0.0 if is_on_x else -sign * slope, side
        )

    def touch(self, point: Floats) -> int:
        """Measures each item's error, and counts the curves that get a new point of contact."""
        touched = 0
        for item in range(len(self.op)):
            second = point[self.y[item]] if self.y[item] >= 0 else self.constant[item]
            value = evaluate(self.op[item], point[self.x[item]], second)
            error = value - point[self.z[item]]
            self.errors[item] = fabs(error) if fabs(error) < INF else 1.0
            if self.op[item] != PRODUCT and not self._curvature(item) * error <= 1e-8 * (
                1 + fabs(value)
            ):
                self.turn[item] = (self.turn[item] + 1) % CONTACTS
                at = point[self._along(item)]
                self.contact[item * CONTACTS + self.turn[item]] = at if at != 0 else 1e-3
                touched += 1
        return touched
