"""Tries every point of a small box, one step at a time.

Where nothing in the graph is ever rounded, this is sound, and far cheaper than the last few levels
of a tree.
"""

import numpy as np

from afm_cli.arrays import Floats, Ints
from afm_cli.evaluation.state import State
from afm_cli.propagation.domains import Domains


class Sieve:
    state: State
    domains: Domains
    largest: int  # box that it takes; 0 if the graph is not exact
    open: Ints
    direction: Floats

    def __init__(self, state: State, domains: Domains, largest: int) -> None:
        self.state, self.domains, self.largest = state, domains, largest
        self.open, self.direction = np.zeros(state.variables, int), np.zeros(state.variables)

    def rules_out(self, limit: float) -> bool:
        """Whether the domains are small, and hold no feasible point that costs at most this."""
        count, volume, began = 0, 1.0, self.state.work
        for j in range(self.state.variables if self.largest else 0):
            if self.domains.least[j] < self.domains.most[j]:
                volume *= self.domains.most[j] - self.domains.least[j] + 1
                self.open[count], self.direction[count] = j, 1
                count += 1
                if volume > self.largest:
                    return False
        if 2 * volume <= self.largest or not self.largest:
            return False  # a box around it has been tried, or it is not worth the way there
        for j in range(self.state.variables):
            self._set(j, self.domains.least[j])
        is_empty = self.largest > 0
        while is_empty:
            is_empty = self.state.broken_count > 0 or self.state.value[self.state.cost] > limit
            if is_empty and not self._advance(count):
                break
        self.domains.work += self.state.work - began
        return is_empty

    def _advance(self, count: int) -> bool:
        """To the next point of a Gray code."""
        for k in range(count):
            j = self.open[k]
            value = self.state.value[j] + self.direction[k]
            if self.domains.least[j] <= value <= self.domains.most[j]:
                self._set(j, value)
                return True
            self.direction[k] = -self.direction[k]
        return False

    def _set(self, j: int, value: float) -> None:
        if value != self.state.value[j]:
            self.state.assign(j, value)
            self.state.settle()
            self.state.commit()
