"""Propagation for `a if test else b`. Compiled."""

from afm_cli.engines.propagation.propagator import Propagator


class ConditionalPropagator(Propagator):
    def propagate(self, node: int) -> bool:
        first = self._first[node]
        test, then, otherwise = self._arg[first], self._arg[first + 1], self._arg[first + 2]
        if self._lower[test] > 0:
            return self._equate(node, then)
        if self._upper[test] < 1:
            return self._equate(node, otherwise)
        low = min(self._lower[then], self._lower[otherwise])
        high = max(self._upper[then], self._upper[otherwise])
        if not self._domains.enclose(node, low, high):
            return False
        if self._is_optional[node]:
            return True
        if self._are_apart(node, then):
            return self._domains.narrow(test, 0, 0)
        if self._are_apart(node, otherwise):
            return self._domains.narrow(test, 1, 1)
        return True

    def _equate(self, node: int, branch: int) -> bool:
        if not self._domains.enclose(node, self._lower[branch], self._upper[branch]):
            return False
        if self._is_optional[node]:
            return True
        return self._domains.narrow(branch, self._lower[node], self._upper[node])

    def _are_apart(self, a: int, b: int) -> bool:
        return self._lower[a] > self._upper[b] or self._upper[a] < self._lower[b]
