"""What each function does to intervals, forwards and backwards. Compiled.

A function has a rule here, or is monotone by the operator table. Of any other nothing is assumed:
its enclosure is the whole line.
"""

import math

import numpy as np

from afm_cli.operators import floats, gammas, intervals, opcodes
from afm_cli.operators.intervals import Interval
from afm_cli.operators.table import OPERATORS, shapes
from afm_cli.support import libm, tolerances
from afm_cli.support.arrays import Floats, Ints

_LIBRARY_ULPS = tolerances.LIBRARY_ULPS
_PI = math.pi
_NONE = -1


class Enclosures:
    """The arguments are in [a, b] and [c, d]. If there is only one, c and d are a constant."""

    def __init__(self) -> None:
        table = shapes()
        inverses = [OPERATORS[each.inverse].code if each.inverse else _NONE for each in table]
        self._domain_low: Floats = np.array([each.domain[0] for each in table], float)
        self._domain_high: Floats = np.array([each.domain[1] for each in table], float)
        self._least_value: Floats = np.array([each.least_value for each in table], float)
        self._is_monotone: Ints = np.array([each.is_monotone for each in table], int)
        self._inverse: Ints = np.array(inverses, int)

    def forward(self, op: int, a: float, b: float, c: float, d: float) -> Interval:
        """Encloses an operator's result, for arguments in [a, b] and [c, d]."""
        if op == opcodes.PRODUCT:
            return intervals.product(a, b, c, d)
        if op == opcodes.WHOLE_POWER:
            return intervals.whole_power(a, b, c)
        if op == opcodes.AT_MOST:
            return 1.0 if b <= 0 else 0.0, 1.0 if a <= 0 else 0.0
        if op == opcodes.EQUAL:
            return 1.0 if a == 0 and b == 0 else 0.0, 1.0 if a <= 0 <= b else 0.0
        if op == opcodes.ABS:
            return intervals.absolute(a, b)
        if op in (opcodes.DIVIDE, opcodes.MODULO) and c == 0 and d == 0:
            return libm.INFINITY, -libm.INFINITY
        if op == opcodes.DIVIDE:
            return intervals.quotient(a, b, c, d)
        if op == opcodes.MODULO:
            return intervals.modulo(a, b, c, d)
        if op == opcodes.POWER:
            return intervals.power(a, b, c, d)
        if op == opcodes.ATAN2:
            return intervals.angle(a, b, c, d)
        if op == opcodes.INDEX:
            return max(libm.ceil(a), 0.0), min(libm.floor(b), c - 1)
        if op in (opcodes.FLOOR, opcodes.CEIL, opcodes.ROUND, opcodes.SIGN):  # these are exact
            return floats.function(op, a), floats.function(op, b)
        if op in (opcodes.SIN, opcodes.COS):
            return self._wave(op, a, b)
        if op == opcodes.TAN and not intervals.meets(a, b, _PI / 2, _PI):
            return self._between_ends(op, a, b)
        if op == opcodes.COSH:
            a, b = intervals.absolute(a, b)
            return self._between_ends(op, a, b)
        if op == opcodes.FACTORIAL:
            return gammas.factorials(a, b)
        if op == opcodes.COMB:
            return gammas.combs(a, b, c, d)
        if op in (opcodes.GAMMA, opcodes.LGAMMA):
            return gammas.gammas(a, b, op == opcodes.LGAMMA)
        if self._is_monotone[op]:
            return self._between_ends(op, a, b)
        return -libm.INFINITY, libm.INFINITY

    def backward(
        self, op: int, low: float, high: float, a: float, b: float, c: float, d: float
    ) -> Interval:
        """Where the first argument lies, given that the result is in [low, high]."""
        if op == opcodes.PRODUCT:
            return intervals.cofactor(low, high, c, d)
        if op == opcodes.DIVIDE:
            return intervals.product(low, high, c, d)
        if op == opcodes.MODULO and c == d and c != 0:
            return intervals.dividend(low, high, a, b, c)
        if op == opcodes.WHOLE_POWER:
            return intervals.whole_root(low, high, a, b, c)
        if op == opcodes.AT_MOST:
            return 0.0 if high < 1 else -libm.INFINITY, 0.0 if low > 0 else libm.INFINITY
        if op == opcodes.EQUAL and low > 0:
            return 0.0, 0.0
        if op == opcodes.EQUAL and high < 1:
            return 1.0 if a == 0 else a, -1.0 if b == 0 else b
        if op == opcodes.INDEX:
            return low, high
        if op == opcodes.ABS:
            return intervals.unfolded(low, high, a, b)
        if op in (opcodes.FLOOR, opcodes.CEIL, opcodes.ROUND):
            below = 0.0 if op == opcodes.FLOOR else 1.0 if op == opcodes.CEIL else 0.5
            return intervals.outward(low - below, high + (1 - below), 2)
        if op == opcodes.SQRT:
            return intervals.whole_power(low, high, 2)
        if op == opcodes.POWER and (c > 0 or d < 0) and (a >= 0 or libm.floor(d) < c):
            c, d = intervals.quotient(1, 1, c, d)
            return intervals.power(max(low, 0.0), max(high, 0.0), c, d)
        if op in (opcodes.LOG2, opcodes.LOG10):
            base = 2.0 if op == opcodes.LOG2 else 10.0
            return intervals.power(base, base, low, high)
        if self._inverse[op] != _NONE:
            return self.forward(self._inverse[op], low, high, 0, 0)
        return self._domain_low[op], self._domain_high[op]

    def backward_second(self, op: int, low: float, high: float, a: float, b: float) -> Interval:
        """Where the second argument lies, given that the result is in [low, high]."""
        if op == opcodes.PRODUCT:
            return intervals.cofactor(low, high, a, b)
        if op == opcodes.DIVIDE:
            return intervals.cofactor(a, b, low, high)
        if op == opcodes.POWER and a > 0 and high > 0:
            low, high = self._between_ends(opcodes.LOG, low, high)
            a, b = self._between_ends(opcodes.LOG, a, b)
            return intervals.cofactor(low, high, a, b)
        return -libm.INFINITY, libm.INFINITY

    def _between_ends(self, op: int, a: float, b: float) -> Interval:
        """The hull of the values at the two ends, within the function's domain."""
        if a > self._domain_high[op] or b < self._domain_low[op]:
            return libm.INFINITY, -libm.INFINITY
        first = floats.function(op, max(a, self._domain_low[op]))
        last = floats.function(op, min(b, self._domain_high[op]))
        low, high = intervals.outward(min(first, last), max(first, last), _LIBRARY_ULPS)
        return max(low, self._least_value[op]), high

    def _wave(self, op: int, a: float, b: float) -> Interval:
        low, high = self._between_ends(op, a, b)
        crest = _PI / 2 if op == opcodes.SIN else 0.0
        low = -1.0 if intervals.meets(a, b, crest + _PI, 2 * _PI) else max(low, -1.0)
        return low, 1.0 if intervals.meets(a, b, crest, 2 * _PI) else min(high, 1.0)
