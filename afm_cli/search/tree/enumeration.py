"""Tries every point of a small box, in the order of a Gray code. Compiled.

Where nothing in the graph is ever rounded, this is sound, and far cheaper than the last few levels
of a tree.
"""

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.engines.assembly import Box
from afm_cli.engines.evaluation.state import State
from afm_cli.engines.propagation.domains import Domains
from afm_cli.operators import opcodes
from afm_cli.support.arrays import Floats, Ints

_LARGEST_BOX = 128  # points
_LARGEST_TOTAL = 2.0**49
_NEVER_ROUNDED = (
    *opcodes.STRUCTURAL,
    *(opcodes.PRODUCT, opcodes.AT_MOST, opcodes.EQUAL, opcodes.ABS),
)


def suits_enumeration(graph: Graph, enclosure: Box) -> bool:
    """Whether trying every point of a small box is quicker than propagating.

    With more than one row, propagation prunes a small box faster than it can be walked.
    """
    sizes = np.append(np.abs(np.array(enclosure)).max(axis=0).clip(1), 1)
    terms = np.abs(graph.weight) * sizes[graph.arg] * sizes[graph.partner]
    is_small = terms.sum() + sizes.max() + np.abs(graph.constant).max() < _LARGEST_TOTAL
    is_square = (graph.op == opcodes.WHOLE_POWER) & (graph.constant == 2)
    is_exact = (graph.has_op(*_NEVER_ROUNDED) | is_square).all() and graph.is_whole.all()
    return bool(is_exact and is_small and np.count_nonzero(graph.is_row) <= 1)


class Enumeration:
    def __init__(self, state: State, domains: Domains) -> None:
        self._state: State = state
        self._domains: Domains = domains
        self._open: Ints = np.zeros(state.variables, int)
        self._open_count: int = 0
        self._direction: Floats = np.zeros(state.variables)

    def rules_out(self, cutoff: float) -> bool:
        """Whether the box is small, and holds no feasible point that costs at most this."""
        if not self._is_worth_trying():
            return False
        began = self._state.values.work
        for j in range(self._state.variables):
            self._set(j, self._domains.lower[j])
        is_empty: bool = self._fails(cutoff)
        while is_empty and self._advance():
            is_empty = self._fails(cutoff)
        self._domains.work += self._state.values.work - began
        return is_empty

    def _is_worth_trying(self) -> bool:
        """A much smaller box lies in one that has been tried, or is not worth the way there."""
        volume, self._open_count = 1.0, 0
        for j in range(self._state.variables):
            if self._domains.lower[j] < self._domains.upper[j]:
                volume *= self._domains.upper[j] - self._domains.lower[j] + 1
                if volume > _LARGEST_BOX:
                    return False
                self._open[self._open_count], self._direction[self._open_count] = j, 1
                self._open_count += 1
        return 2 * volume > _LARGEST_BOX

    def _fails(self, cutoff: float) -> bool:
        return (
            self._state.penalties.broken_count > 0 or self._state.value[self._state.cost] > cutoff
        )

    def _advance(self) -> bool:
        for k in range(self._open_count):
            j = self._open[k]
            value = self._state.value[j] + self._direction[k]
            if self._domains.lower[j] <= value <= self._domains.upper[j]:
                self._set(j, value)
                return True
            self._direction[k] = -self._direction[k]
        return False

    def _set(self, j: int, value: float) -> None:
        if value != self._state.value[j]:
            self._state.assign(j, value)
            self._state.update()
            self._state.commit()
