"""Bounds propagation for sums, whose terms may be products of two variables. Compiled."""

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.engines.propagation.domains import Domains
from afm_cli.engines.propagation.propagator import Propagator
from afm_cli.engines.propagation.sizes import Sizes
from afm_cli.operators import intervals
from afm_cli.operators.intervals import Interval
from afm_cli.support import libm, tolerances
from afm_cli.support.arrays import Floats, Ints

_EPSILON, _LARGEST_EXACT = tolerances.EPSILON, tolerances.LARGEST_EXACT
_SUM_ULPS, _UNDERFLOW = tolerances.SUM_ULPS, tolerances.UNDERFLOW
_HUGE, _INFINITE = 1e300, 1e301  # a term is kept below the first, and is open beyond the second
_PRODUCT_WORK, _NARROWING_WORK, _DIVISION_WORK = 10, 15, 20


class SumPropagator(Propagator):
    def __init__(self, graph: Graph, domains: Domains, sizes: Sizes) -> None:
        super().__init__(graph, domains, sizes)
        self._partner: Ints = graph.partner
        self._is_small: Ints = sizes.is_small
        self._is_exact: Ints = sizes.is_exact
        self._term_low: Floats = np.empty(graph.term_counts.max() + 1)
        self._term_high: Floats = np.empty(graph.term_counts.max() + 1)

    def propagate(self, node: int) -> bool:
        return self._exactly(node) if self._is_exact[node] else self._with_rounding(node)

    def _factors(self, term: int) -> Interval:
        """The interval of a term without its weight."""
        x, y = self._arg[term], self._partner[term]
        if y < 0:
            return self._lower[x], self._upper[x]
        if self._is_small[x] and self._is_small[y]:
            return self._lower[x] * self._lower[y], self._upper[x] * self._upper[y]
        self._domains.work += _PRODUCT_WORK
        if x == y:
            return intervals.whole_power(self._lower[x], self._upper[x], 2)
        return intervals.product(self._lower[x], self._upper[x], self._lower[y], self._upper[y])

    def _exact_term(self, term: int) -> Interval:
        a, b = self._factors(term)
        a, b = a * self._weight[term], b * self._weight[term]
        return min(a, b), max(a, b)

    def _exactly(self, node: int) -> bool:
        """The same as `_with_rounding`, at a third of the cost."""
        first, stop = self._first[node], self._first[node + 1]
        low = high = self._constant[node]
        widest = 0.0
        for term in range(first, stop):
            a, b = self._exact_term(term)
            low, high, widest = low + a, high + b, max(widest, b - a)
        if not self._domains.enclose(node, low, high):
            return False
        rise, fall = self._upper[node] - low, high - self._lower[node]
        slack = min(rise, fall)
        if widest > slack:
            for term in range(first, stop):
                a, b = self._exact_term(term)
                if b - a > slack and not self._narrow_term(term, b - fall, a + rise, 0, 0):
                    return False
        return self._lower[node] < self._upper[node] or self._is_divisible(node)

    def _with_rounding(self, node: int) -> bool:
        """Infinite ends are counted apart, so that the one term that has one can be bounded."""
        first, count = self._first[node], self._first[node + 1] - self._first[node]
        low = high = self._constant[node]
        low_size = high_size = libm.fabs(low)
        open_low = open_high = 0
        widest = 0.0
        for k in range(count):
            weight = self._weight[first + k]
            a, b = self._factors(first + k)
            if weight <= 0:
                a, b = b if weight else 0.0, a if weight else 0.0
            low_size += _UNDERFLOW if a else 0.0
            high_size += _UNDERFLOW if b else 0.0
            a, b = min(a * weight, _HUGE), max(b * weight, -_HUGE)
            if a > -_INFINITE:
                low, low_size = low + a, low_size + libm.fabs(a)
            else:
                a, open_low = -libm.INFINITY, open_low + 1
            if b < _INFINITE:
                high, high_size = high + b, high_size + libm.fabs(b)
            else:
                b, open_high = libm.INFINITY, open_high + 1
            self._term_low[k], self._term_high[k], widest = a, b, max(widest, b - a)
        low -= low_size * (count + _SUM_ULPS) * _EPSILON
        high += high_size * (count + _SUM_ULPS) * _EPSILON
        least = -libm.INFINITY if open_low else low
        if not self._domains.enclose(node, least, libm.INFINITY if open_high else high):
            return False
        if self._is_optional[node]:
            return True
        if not self._narrow_terms(node, low, high, open_low, open_high, widest):
            return False
        is_equation = self._is_whole[node] != 0 and self._lower[node] == self._upper[node]
        is_rounded = low_size + high_size + libm.fabs(self._lower[node]) > _LARGEST_EXACT
        return not is_equation or is_rounded or self._is_divisible(node)

    def _narrow_terms(
        self, node: int, low: float, high: float, open_low: int, open_high: int, widest: float
    ) -> bool:
        """Narrows each term by what the others leave of the sum's limits.

        `low` and `high` sum the terms' finite ends, and the next two count the others.
        """
        lower, upper = self._lower[node], self._upper[node]
        rise = upper + libm.fabs(upper) * 4 * _EPSILON - low if open_low < 2 else libm.INFINITY
        fall = high - lower + libm.fabs(lower) * 4 * _EPSILON if open_high < 2 else libm.INFINITY
        if not widest > min(rise, fall):
            return True
        first = self._first[node]
        for k in range(self._first[node + 1] - first):
            a, b = self._term_low[k], self._term_high[k]
            top, bottom = a + rise, b - fall
            if open_low:
                top = rise if a == -libm.INFINITY else libm.INFINITY
            if open_high:
                bottom = -fall if b == libm.INFINITY else -libm.INFINITY
            if (top < b or bottom > a) and not self._narrow_term(
                first + k, bottom, top, rise, fall
            ):
                return False
        return True

    def _narrow_term(self, term: int, low: float, high: float, rise: float, fall: float) -> bool:
        """Narrows one term to an interval.

        `rise` and `fall` went into the two ends, and so did their rounding errors.
        """
        x, y, weight = self._arg[term], self._partner[term], self._weight[term]
        if weight == 0:
            return True
        self._domains.work += _NARROWING_WORK
        low = (low - libm.fabs(fall) * 2 * _EPSILON) / weight
        high = (high + libm.fabs(rise) * 2 * _EPSILON) / weight
        if weight < 0:
            low, high = high, low
        low, high = intervals.outward(low, high, _SUM_ULPS)
        if y < 0:
            return self._domains.narrow(x, low, high)
        if x == y:
            a, b = intervals.whole_root(low, high, self._lower[x], self._upper[x], 2)
            return self._domains.narrow(x, a, b)
        a, b = intervals.cofactor(low, high, self._lower[y], self._upper[y])
        if not self._domains.narrow(x, a, b):
            return False
        a, b = intervals.cofactor(low, high, self._lower[x], self._upper[x])
        return self._domains.narrow(y, a, b)

    def _is_divisible(self, node: int) -> bool:
        """Whether the gcd of an integer equation's open terms divides the rest."""
        rest, common = self._lower[node] - self._constant[node], 0.0
        for term in range(self._first[node], self._first[node + 1]):
            x, other = self._arg[term], libm.fabs(self._weight[term])
            if self._partner[term] < 0 and self._lower[x] == self._upper[x]:
                rest -= self._weight[term] * self._lower[x]
                continue
            if other == 1 or other > _LARGEST_EXACT:
                return True
            while other:
                self._domains.work += _DIVISION_WORK
                common, other = other, libm.fmod(common, other)
            if common == 1:
                return True
        return common == 0 or libm.fmod(rest, common) == 0
