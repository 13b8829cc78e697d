"""An interval for every node. Narrowing one wakes the propagators around it. Compiled."""

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.engines.propagation.agenda import Agenda
from afm_cli.engines.propagation.trail import Trail
from afm_cli.support import libm, tolerances
from afm_cli.support.arrays import Floats, Ints

_LARGEST = tolerances.LARGEST
# Small gains could go on for ever, as with x <= 0.999·y and y <= x, so they wake nothing.
_WORTHWHILE_SHARE, _WORTHWHILE_DIGITS = tolerances.WORTHWHILE_SHARE, tolerances.WORTHWHILE_DIGITS
_FEW_VALUES = 1e5  # among which every gain counts
_WAKE_WORK, _PARENT_WORK, _UNDO_WORK = 10, 2, 3


class Domains:
    """An interval for each node.

    `lower` and `upper` hold every feasible point, given what has been asked of them.

    A method that returns False has found that no point is left.
    """

    def __init__(self, graph: Graph, agenda: Agenda) -> None:
        self.lower: Floats = graph.lower.copy()
        self.upper: Floats = graph.upper.copy()
        self.trail: Trail = Trail(self.lower, self.upper)
        self.agenda: Agenda = agenda
        self.work: int = 0  # estimated nanoseconds, spent by all who use these domains
        self._is_whole: Ints = graph.is_whole
        self._is_optional: Ints = graph.is_optional
        self._has_args: Ints = (graph.term_counts > 0).astype(int)
        self._first_parent: Ints = graph.first_parent
        self._parent: Ints = graph.parent

    def reset(self, lower: Floats, upper: Floats) -> None:
        """Replaces all the intervals. No level may be open."""
        np.asarray(self.lower)[:], np.asarray(self.upper)[:] = lower, upper

    def open_level(self) -> int:
        """Starts a level of changes that can be undone, and gives the mark for `undo_level`."""
        return self.trail.open_level()

    def undo_level(self, outer: int) -> None:
        self.forget_agenda()
        self.work += _UNDO_WORK * (self.trail.length - self.trail.level_start)
        self.trail.undo_level(outer)

    def forget_agenda(self) -> None:
        self.work += _PARENT_WORK * self.agenda.clear()

    def narrow(self, node: int, low: float, high: float) -> bool:
        """The node has to lie in this interval."""
        if not (low > self.lower[node] or high < self.upper[node]):
            return True
        return self._intersect(node, low, high, True)

    def enclose(self, node: int, low: float, high: float) -> bool:
        """Narrows a node to the interval that its arguments give it, wherever it is defined."""
        if not (low > self.lower[node] or high < self.upper[node]):
            return True
        return self._intersect(node, low, high, False)

    def _intersect(self, node: int, low: float, high: float, is_demand: bool) -> bool:
        lower, upper = self.lower[node], self.upper[node]
        if self._is_whole[node]:
            low = libm.ceil(low) if low > lower else low
            high = libm.floor(high) if high < upper else high
        if low > high or low > upper or high < lower:
            return self._is_optional[node] != 0 and not is_demand
        low = min(low, _LARGEST) if low > lower else lower
        high = max(high, -_LARGEST) if high < upper else upper
        if self.trail.saved_at[node] < self.trail.level_start:
            self.trail.save(node)
        self.lower[node], self.upper[node] = low, high
        has_few_values = self._is_whole[node] != 0 and high - low < _FEW_VALUES
        if has_few_values or _is_gain(low, lower, high) or _is_gain(-high, -upper, -low):
            self._wake_parents(node)
            if is_demand and self._has_args[node]:
                self.agenda.push(node)
        return True

    def _wake_parents(self, node: int) -> None:
        first, stop = self._first_parent[node], self._first_parent[node + 1]
        self.work += _WAKE_WORK + _PARENT_WORK * (stop - first)
        for k in range(first, stop):
            parent = self._parent[k]
            if not self.agenda.is_queued[parent]:
                self.agenda.push(parent)


def _is_gain(new: float, old: float, other_end: float) -> bool:
    """Whether a low end has risen by enough to be passed on."""
    room = other_end - new if other_end < libm.INFINITY else 1 + libm.fabs(new)
    return new - old > _WORTHWHILE_SHARE * room + _WORTHWHILE_DIGITS * libm.fabs(new)
