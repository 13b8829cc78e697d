"""Propagation for a minimum or a maximum, and so for `or` and `and`. Compiled."""

from afm_cli.engines.propagation.propagator import Propagator
from afm_cli.operators import opcodes
from afm_cli.support import libm


class ExtremePropagator(Propagator):
    """A maximum is the minimum of the negated values, which is what `sign` is for."""

    def propagate(self, node: int) -> bool:
        sign = 1.0 if self._op[node] == opcodes.MIN else -1.0
        first, stop = self._first[node], self._first[node + 1]
        low = high = libm.INFINITY
        for term in range(first, stop):
            low = min(low, self._low_end(self._arg[term], sign))
            high = min(high, self._high_end(self._arg[term], sign))
        if not self._domains.enclose(node, low if sign > 0 else -high, high if sign > 0 else -low):
            return False
        bottom, top = self._low_end(node, sign), self._high_end(node, sign)
        if self._is_optional[node] or (bottom <= low and top >= high):
            return True
        support = supports = 0  # the arguments that can still be the minimum
        for term in range(first, stop):
            x = self._arg[term]
            if not self._narrow(x, bottom, libm.INFINITY, sign):
                return False
            if self._low_end(x, sign) <= top:
                support, supports = x, supports + 1
        return supports != 1 or self._narrow(support, -libm.INFINITY, top, sign)

    def _low_end(self, node: int, sign: float) -> float:
        return self._lower[node] if sign > 0 else -self._upper[node]

    def _high_end(self, node: int, sign: float) -> float:
        return self._upper[node] if sign > 0 else -self._lower[node]

    def _narrow(self, node: int, low: float, high: float, sign: float) -> bool:
        return self._domains.narrow(node, low if sign > 0 else -high, high if sign > 0 else -low)
