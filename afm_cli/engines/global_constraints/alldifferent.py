"""alldifferent. Its violation is the number of arguments that repeat another's value. Compiled."""

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.engines.evaluation.violation import Violation
from afm_cli.engines.propagation.domains import Domains
from afm_cli.engines.propagation.propagator import Propagator
from afm_cli.engines.propagation.sizes import Sizes
from afm_cli.operators.table import ALL_DIFFERENT
from afm_cli.support import libm, tolerances
from afm_cli.support.arrays import Floats, Ints

_LARGEST_EXACT = tolerances.LARGEST_EXACT
_MOST_CELLS = 4_000_000  # over all nodes; beyond that, values share a count
_CELLS_FOR_EACH_ARGUMENT = 4  # at least
_LARGEST_COUNTED = 1e18
_SHIFT = 1e9  # keeps negative values apart from positive ones
_MARKS = 4093  # places for the values that are taken
_COUNT_WORK = 10


class Clashes(Violation):
    """Keeps a count of each value."""

    def __init__(self, graph: Graph, lower: Floats, upper: Floats) -> None:
        super().__init__(graph, lower, upper)
        is_own = graph.op == ALL_DIFFERENT
        counts, args = graph.term_counts[is_own], graph.arg[is_own[graph.owner]]
        first = counts.cumsum() - counts
        least = np.minimum.reduceat(lower[args], first)
        spans = np.maximum.reduceat(upper[args], first) - least + 1
        self._origin: Floats = np.zeros(graph.nodes)  # the value of the first cell
        np.asarray(self._origin)[is_own] = np.where(least > -_LARGEST_EXACT, least, -_SHIFT)
        allowed = np.maximum(_MOST_CELLS // len(counts), _CELLS_FOR_EACH_ARGUMENT * counts) | 1
        cells = np.zeros(graph.nodes, int)
        cells[is_own] = np.minimum(spans, allowed)
        self._cells: Ints = cells
        self._offset: Ints = cells.cumsum() - cells
        self.cell_count = cells.sum()

    def measure(self, node: int) -> float:
        for cell in range(self._cells[node]):
            place = self._first_cell + self._offset[node] + cell
            self._values.save(place)
            self._value[place] = 0
        clashes = 0.0
        for term in range(self._first[node], self._first[node + 1]):
            clashes += self._count(node, self._value[self._arg[term]], 1)
        return clashes

    def after_change(self, node: int, old: float, new: float, times: float) -> float:
        clashes = self._value[node] + self._count(node, old, -times)
        return clashes + self._count(node, new, times)

    def _count(self, node: int, value: float, change: float) -> float:
        """Adds or removes one holder of a value, and says how many more clashes there are.

        A value that is too large counts as one.
        """
        if value != value:
            return libm.NAN
        if not libm.fabs(value) < _LARGEST_COUNTED:
            return change
        cell = libm.truncate(libm.fabs(value - self._origin[node]) + 0.5)
        if cell >= self._cells[node]:
            cell %= self._cells[node]
        place = self._first_cell + self._offset[node] + cell
        self._values.save(place)
        self._values.work += _COUNT_WORK
        count = self._value[place]
        self._value[place] = count + change
        return max(count + change - 1, 0.0) - max(count - 1, 0.0)


class AllDifferentPropagator(Propagator):
    """Forward checking on bounds, and the pigeonhole rule on all the arguments together."""

    def __init__(self, graph: Graph, domains: Domains, sizes: Sizes) -> None:
        super().__init__(graph, domains, sizes)
        self._taken: Floats = np.zeros(_MARKS)
        self._taken_in: Ints = np.zeros(_MARKS, int)
        self._visit: int = 0

    def propagate(self, node: int) -> bool:
        first, stop = self._first[node], self._first[node + 1]
        low, high = libm.INFINITY, -libm.INFINITY
        self._visit += 1
        for term in range(first, stop):
            a, b = self._lower[self._arg[term]], self._upper[self._arg[term]]
            low, high = min(low, a), max(high, b)
            if a == b and libm.fabs(a) < _LARGEST_EXACT:
                if self._is_taken(a):
                    return self._domains.enclose(node, 1, libm.INFINITY)
                self._taken[_mark(a)], self._taken_in[_mark(a)] = a, self._visit
        is_exact = max(-low, high) < _LARGEST_EXACT
        is_crowded = is_exact and high - low < stop - first - 1
        if not self._domains.enclose(node, 1 if is_crowded else 0, libm.INFINITY):
            return False
        if is_exact and self._upper[node] == 0 and not self._is_optional[node]:
            for term in range(first, stop):
                if not self._skip_taken_ends(self._arg[term]):
                    return False
        return True

    def _skip_taken_ends(self, x: int) -> bool:
        low, high = self._lower[x], self._upper[x]
        if low == high:
            return True
        while self._is_taken(low):
            low += 1
        while high >= low and self._is_taken(high):
            high -= 1
        return self._domains.narrow(x, low, high)

    def _is_taken(self, value: float) -> bool:
        place = _mark(value)
        return self._taken_in[place] == self._visit and self._taken[place] == value


def _mark(value: float) -> int:
    return libm.truncate(libm.fabs(value + _SHIFT)) % _MARKS


VIOLATION, PROPAGATOR = Clashes, AllDifferentPropagator
