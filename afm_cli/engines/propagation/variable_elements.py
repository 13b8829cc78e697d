"""The element constraint on a list of variables or expressions. Compiled."""

from afm_cli.engines.propagation.propagator import Propagator
from afm_cli.support import libm


class VariableElementPropagator(Propagator):
    """The first argument is the index, and the others are the entries."""

    def propagate(self, node: int) -> bool:
        index, entries = self._arg[self._first[node]], self._first[node] + 1
        count = self._first[node + 1] - entries
        first = libm.truncate(min(max(self._lower[index], 0), count))
        last = libm.truncate(max(min(self._upper[index], count - 1), -1))
        low, high, first_fit, last_fit = libm.INFINITY, -libm.INFINITY, last, first
        for place in range(first, last + 1):
            x = self._arg[entries + place]
            if self._lower[x] <= self._upper[node] and self._upper[x] >= self._lower[node]:
                low, high = min(low, self._lower[x]), max(high, self._upper[x])
                first_fit, last_fit = min(first_fit, place), place
        if not self._domains.enclose(node, low, high):
            return False
        if self._is_optional[node]:
            return True
        if not self._domains.narrow(index, first_fit, last_fit):
            return False
        chosen = self._arg[entries + first_fit]
        return first_fit < last_fit or self._domains.narrow(
            chosen, self._lower[node], self._upper[node]
        )
