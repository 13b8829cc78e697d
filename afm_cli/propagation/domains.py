"""Narrows the intervals through the graph, upwards and downwards, to a standstill."""

import numpy as np

from afm_cli.arrays import Floats, Ints
from afm_cli.libm import INFINITY as INF
from afm_cli.libm import fabs, floor, fmod
from afm_cli.operators.enclosures import Enclosures
from afm_cli.operators.intervals import (
    Interval,
    cofactor,
    outward,
    product,
    whole_power,
    whole_root,
)
from afm_cli.operators.opcodes import IF_ELSE, LOOK_UP, MAX, MIN, PRODUCT, SUM, WHOLE_POWER
from afm_cli.operators.table import ALL_DIFFERENT
from afm_cli.propagation.trail import Trail
from afm_cli.tolerances import EPSILON

_LONGEST_SCAN = 5000  # entries of a table
_MARKS = 4093  # places for the values that an alldifferent has given out
_EXACT = 2.0**52
_TABLE_ULPS = 5000  # an irrational entry is good to twelve digits


class Domains(Trail):
    """`least` and `most` hold every feasible point, given what has been asked through `narrow`."""

    culprit: int  # the node at which the latest propagation failed
    is_small: Ints  # whole, from 0 and far below 2^53, so that products need no care
    is_exact: Ints  # a whole sum that stays below 2^53
    is_unit: Ints  # an exact sum with weights of 1 and -1, which one pass settles

    term_least: Floats
    term_most: Floats
    taken: Floats
    taken_at: Ints
    visits: int

    def __init__(self, graph: object) -> None:
        Trail.__init__(self, graph)
        self.is_small, self.is_exact, self.is_unit = np.zeros((3, self.nodes), int)
        self.term_least, self.term_most = np.empty((2, np.diff(self.first).max() + 1))
        self.taken, self.taken_at = np.zeros(_MARKS), np.zeros(_MARKS, int)
        self.culprit = self.visits = 0
        self.enclosures = Enclosures()

    def enclose(self) -> bool:
        """Bounds every node from the variables alone."""
        for node in range(self.nodes):
            if self.first[node] < self.first[node + 1] and not self._revise(node):
                return False
        return True

    def note_sizes(self) -> None:
        """Of the present intervals, which must not be widened afterwards."""
        for node in range(self.nodes):
            is_small = self.least[node] >= 0 and self.most[node] < 1e7
            self.is_small[node] = (
                is_small and self.is_whole[node] != 0 and not self.is_optional[node]
            )
            size = fabs(self.constant[node])
            for term in range(
                self.first[node], self.first[node + 1] if self.op[node] == SUM else 0
            ):
                low, high = self._factors(term)
                size += fabs(self.weight[term]) * max(-low, high, 1.0)
                size += (
                    0.0
                    if self.partner[term] < 0
                    or (self.is_small[self.arg[term]] and self.is_small[self.partner[term]])
                    else INF
                )
            self.is_exact[node] = (
                self.is_whole[node] != 0 and size < _EXACT and not self.is_optional[node]
            )

            self.is_unit[node] = self.is_exact[node] != 0 and self.op[node] == SUM
            for term in range(self.first[node], self.first[node + 1]):
                if fabs(self.weight[term]) != 1 or self.partner[term] >= 0:
                    self.is_unit[node] = 0

    def begin(self) -> bool:
        """Applies the constraints. False, as everywhere here, means that no point is left."""
        if not self.enclose():
            return False
        for node in range(self.nodes):
            if not self.narrow(node, self.floor[node], self.ceiling[node]):
                return False
        return self.propagate()

    def enter(self, low: Floats, high: Floats, limit: float) -> bool:
        """Narrows the variables to a box, and the cost to a limit."""
        self.work += 3 * self.variables
        for j in range(self.variables):
            if not self.narrow(j, low[j], high[j]):
                return False
        return self.narrow(self.cost, -INF, limit) and self.propagate()

    def fix_near(self, j: int, wish: float) -> bool:
        """To the nearest whole number, or if that fails, to the next nearest."""
        value = min(max(floor(wish + 0.5), self.least[j]), self.most[j])
        for _ in range(2):
            outer = self.mark()
            holds = self.narrow(j, value, value) and self.propagate()
            self.undo(outer)
            if holds:
                return self.narrow(j, value, value) and self.propagate()
            value += 1 if value <= self.least[j] or (wish > value and value < self.most[j]) else -1
        return False

    def hand_down(self, amounts: Floats) -> None:
        """Shares out each node's amount among its arguments, by how much they leave it open."""
        for node in range(self.nodes - 1, self.variables - 1, -1):
            total = 1e-300
            for term in range(self.first[node], self.first[node + 1] if amounts[node] else 0):
                total += self._openness(term)
            for term in range(self.first[node], self.first[node + 1] if amounts[node] else 0):
                amounts[self.arg[term]] += amounts[node] * self._openness(term) / total
                if self.partner[term] >= 0:
                    amounts[self.partner[term]] += amounts[node] * self._openness(term) / total

    def _openness(self, term: int) -> float:
        low, high = self._factors(term)
        return fabs(self.weight[term]) * min(high - low, 1e15)

    def propagate(self) -> bool:
        """It may stop early, which leaves the intervals wider but still true."""
        enough = self.work + 1_000_000 + 2000 * self.nodes + 100 * len(self.arg)
        node = self._dequeue()
        while node >= 0 and self.work < enough:
            self.at_rest = node if self.is_unit[node] else -1
            holds = self._revise(node) != 0
            self.at_rest = -1
            if not holds:
                self.culprit = node
                return False
            node = self._dequeue()
        self._clear_queue()
        return True

    def _revise(self, node: int) -> bool:
        op, first = self.op[node], self.first[node]
        self.work += 12 + 5 * (self.first[node + 1] - first)
        if op == SUM:
            return self._exact_sum(node) if self.is_exact[node] else self._sum(node)
        if op in (MIN, MAX):
            return self._extreme(node, 1.0 if op == MIN else -1.0)
        if op == ALL_DIFFERENT:
            return self._different(node)
        if op == LOOK_UP:
            return self._look_up(node)
        if op == IF_ELSE:
            return self._choice(node, self.arg[first], self.arg[first + 1], self.arg[first + 2])
        return self._function(node, self.arg[first], self.arg[self.first[node + 1] - 1])

    def _function(self, node: int, x: int, y: int) -> bool:
        op, a, b = self.op[node], self.least[x], self.most[x]
        is_binary = self.first[node + 1] - self.first[node] == 2
        c = self.least[y] if is_binary else self.constant[node]
        d = self.most[y] if is_binary else self.constant[node]
        if op == PRODUCT and self.is_small[x] and self.is_small[y]:
            low, high = a * c, b * d
        else:
            self.work += 30
            low, high = self.enclosures.forward(op, a, b, c, d)
        if not self._narrow(node, low, high, False):
            return False
        is_implied = self.least[node] <= low and self.most[node] >= high
        if self.is_optional[node] or (is_implied and (op in (PRODUCT, WHOLE_POWER))):
            return True
        self.work += 40
        low, high = self.enclosures.backward(op, self.least[node], self.most[node], a, b, c, d)
        if not self.narrow(x, low, high):
            return False
        if not is_binary:
            return True
        low, high = self.enclosures.backward_second(op, self.least[node], self.most[node], a, b)
        return self.narrow(y, low, high)

    def _factors(self, term: int) -> Interval:
        x, y = self.arg[term], self.partner[term]
        if y < 0:
            return self.least[x], self.most[x]
        if self.is_small[x] and self.is_small[y]:
            return self.least[x] * self.least[y], self.most[x] * self.most[y]
        self.work += 10
        if x == y:
            return whole_power(self.least[x], self.most[x], 2)
        return product(self.least[x], self.most[x], self.least[y], self.most[y])

    def _exact_sum(self, node: int) -> bool:
        """The same as `_sum`, at a third of the cost."""
        low = high = self.constant[node]
        widest = 0.0
        for term in range(self.first[node], self.first[node + 1]):
            a, b = self._factors(term)
            a, b = a * self.weight[term], b * self.weight[term]
            low, high, widest = low + min(a, b), high + max(a, b), max(widest, fabs(b - a))
        if not self._narrow(node, low, high, False):
            return False
        rise, fall = self.most[node] - low, high - self.least[node]
        for term in range(
            self.first[node], self.first[node + 1] if widest > min(rise, fall) else 0
        ):
            a, b = self._factors(term)
            a, b = (
                min(a * self.weight[term], b * self.weight[term]),
                max(a * self.weight[term], b * self.weight[term]),
            )
            if b - a > min(rise, fall) and not self._bound_term(term, b - fall, a + rise, 0, 0):
                return False
        return self.least[node] < self.most[node] or self._divides(node)

    def _sum(self, node: int) -> bool:
        """Infinite ends are counted apart, so that the one term that has one can be bounded."""
        first, count = self.first[node], self.first[node + 1] - self.first[node]
        low = high = self.constant[node]
        low_size = high_size = fabs(low)
        open_low = open_high = 0
        widest = 0.0
        for k in range(count):
            weight = self.weight[first + k]
            a, b = self._factors(first + k)
            if weight <= 0:
                a, b = b if weight else 0.0, a if weight else 0.0
            low_size += 1e-280 if a else 0.0  # for underflow
            high_size += 1e-280 if b else 0.0
            a, b = min(a * weight, 1e300), max(b * weight, -1e300)
            if a > -1e301:
                low, low_size = low + a, low_size + fabs(a)
            else:
                a, open_low = -INF, open_low + 1
            if b < 1e301:
                high, high_size = high + b, high_size + fabs(b)
            else:
                b, open_high = INF, open_high + 1
            self.term_least[k], self.term_most[k], widest = a, b, max(widest, b - a)
        low -= low_size * (count + 20) * EPSILON
        high += high_size * (count + 20) * EPSILON
        if not self._narrow(node, -INF if open_low else low, INF if open_high else high, False):
            return False
        if self.is_optional[node]:
            return True
        rise = self.most[node] + fabs(self.most[node]) * 4 * EPSILON - low if open_low < 2 else INF
        fall = (
            high - self.least[node] + fabs(self.least[node]) * 4 * EPSILON if open_high < 2 else INF
        )
        for k in range(count if widest > min(rise, fall) else 0):
            a, b = self.term_least[k], self.term_most[k]
            top = a + rise if not open_low else rise if a == -INF else INF
            bottom = b - fall if not open_high else -fall if b == INF else -INF
            if (top < b or bottom > a) and not self._bound_term(first + k, bottom, top, rise, fall):
                return False
        is_pinned = self.is_whole[node] != 0 and self.least[node] == self.most[node]
        is_rounded = low_size + high_size + fabs(self.least[node]) > _EXACT
        return not is_pinned or is_rounded or self._divides(node)

    def _bound_term(self, term: int, low: float, high: float, rise: float, fall: float) -> bool:
        x, y, weight = self.arg[term], self.partner[term], self.weight[term]
        if weight == 0:
            return True
        self.work += 15
        low = (low - fabs(fall) * 2 * EPSILON) / weight
        high = (high + fabs(rise) * 2 * EPSILON) / weight
        low, high = outward(low if weight > 0 else high, high if weight > 0 else low, 20)
        if y < 0:
            return self.narrow(x, low, high)
        if x == y:
            a, b = whole_root(low, high, self.least[x], self.most[x], 2)
            return self.narrow(x, a, b)
        a, b = cofactor(low, high, self.least[y], self.most[y])
        if not self.narrow(x, a, b):
            return False
        a, b = cofactor(low, high, self.least[x], self.most[x])
        return self.narrow(y, a, b)

    def _divides(self, node: int) -> bool:
        """In a whole equation, what the open terms have in common must divide what is left."""
        rest, common = self.least[node] - self.constant[node], 0.0
        for term in range(self.first[node], self.first[node + 1]):
            x, other = self.arg[term], fabs(self.weight[term])
            if self.partner[term] < 0 and self.least[x] == self.most[x]:
                rest -= self.weight[term] * self.least[x]
                continue
            if other == 1 or other > _EXACT:
                return True
            while other:
                self.work += 20
                common, other = other, fmod(common, other)
            if common == 1:
                return True
        return common == 0 or fmod(rest, common) == 0

    def _end(self, node: int, sign: float) -> float:
        """The low end of sign·node."""
        return self.least[node] if sign > 0 else -self.most[node]

    def _narrow_signed(self, node: int, low: float, high: float, sign: float, wakes: bool) -> bool:
        return self._narrow(node, low if sign > 0 else -high, high if sign > 0 else -low, wakes)

    def _extreme(self, node: int, sign: float) -> bool:
        """A minimum; with the sign -1, a maximum."""
        low = high = INF
        for term in range(self.first[node], self.first[node + 1]):
            low = min(low, self._end(self.arg[term], sign))
            high = min(high, -self._end(self.arg[term], -sign))
        if not self._narrow_signed(node, low, high, sign, False):
            return False
        bottom, top = self._end(node, sign), -self._end(node, -sign)
        if self.is_optional[node] or (bottom <= low and top >= high):
            return True
        able = candidates = 0
        for term in range(self.first[node], self.first[node + 1]):
            x = self.arg[term]
            if not self._narrow_signed(x, bottom, INF, sign, True):
                return False
            if self._end(x, sign) <= top:
                able, candidates = x, candidates + 1
        return candidates != 1 or self._narrow_signed(able, -INF, top, sign, True)

    def _choice(self, node: int, test: int, then: int, otherwise: int) -> bool:
        if self.least[test] > 0 or self.most[test] < 1:
            x = then if self.least[test] > 0 else otherwise
            if not self._narrow(node, self.least[x], self.most[x], False):
                return False
            return self.is_optional[node] != 0 or self.narrow(x, self.least[node], self.most[node])
        low = min(self.least[then], self.least[otherwise])
        if not self._narrow(node, low, max(self.most[then], self.most[otherwise]), False):
            return False
        if self.is_optional[node]:
            return True
        if self.least[then] > self.most[node] or self.most[then] < self.least[node]:
            return self.narrow(test, 0, 0)
        if self.least[otherwise] > self.most[node] or self.most[otherwise] < self.least[node]:
            return self.narrow(test, 1, 1)
        return True

    def _look_up(self, node: int) -> bool:
        """With at most one index open, the line of entries is read."""
        start, x, stride = self.constant[node], -1, 0.0
        for term in range(self.first[node], self.first[node + 1]):
            index = self.arg[term]
            if self.least[index] == self.most[index]:
                start += self.weight[term] * self.least[index]
            elif x >= 0 or self.most[index] - self.least[index] > _LONGEST_SCAN:
                return True
            else:
                x, stride = index, self.weight[term]
        low, high, first, last = INF, -INF, int(self.most[x]) if x >= 0 else 0, 0
        for k in range(int(self.least[x]) if x >= 0 else 0, int(self.most[x]) + 1 if x >= 0 else 1):
            self.work += 3
            below = above = self.table[int(start + stride * k)]
            if not self.is_whole[node]:
                below, above = outward(below, above, _TABLE_ULPS)
            if below <= self.most[node] and above >= self.least[node]:
                low, high = min(low, below), max(high, above)
                first, last = min(first, k), k
        if not self._narrow(node, low, high, False):
            return False
        return x < 0 or self.is_optional[node] != 0 or self.narrow(x, first, last)

    def _is_taken(self, value: float) -> bool:
        place = _place(value)
        return self.taken_at[place] == self.visits and self.taken[place] == value

    def _different(self, node: int) -> bool:
        """The node counts clashes. Where none is allowed, ends move past the values given out."""
        first, stop = self.first[node], self.first[node + 1]
        low, high = INF, -INF
        self.visits += 1
        for term in range(first, stop):
            a, b = self.least[self.arg[term]], self.most[self.arg[term]]
            low, high = min(low, a), max(high, b)
            if a == b and fabs(a) < _EXACT:
                if self._is_taken(a):
                    return self._narrow(node, 1, INF, False)
                self.taken[_place(a)], self.taken_at[_place(a)] = a, self.visits
        is_small = max(-low, high) < _EXACT
        is_crowded = is_small and high - low < stop - first - 1
        if not self._narrow(node, 1 if is_crowded else 0, INF, False):
            return False
        for term in range(
            first,
            stop if is_small and self.most[node] == 0 and not self.is_optional[node] else first,
        ):
            x = self.arg[term]
            a, b = self.least[x], self.most[x]
            if a < b:
                while self._is_taken(a):
                    a += 1
                while b >= a and self._is_taken(b):
                    b -= 1
                if not self.narrow(x, a, b):
                    return False
        return True


def _place(value: float) -> int:
    return int(fabs(value + 1_000_000)) % _MARKS
