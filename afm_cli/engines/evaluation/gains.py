"""How fast each sum changes with each of its arguments. Compiled.

With products in a sum that depends on the other factors. It is kept at hand, as in one-flip
searches for quadratic programs, so a move is scored by a look-up, and only a commit pays.
"""

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.compiler.links import Links
from afm_cli.engines.evaluation.values import Values
from afm_cli.support.arrays import Floats, Ints

_PAIR_WORK = 8


class Gains:
    def __init__(self, graph: Graph, links: Links, values: Values) -> None:
        self._values: Values = values
        self._variables: int = graph.variables
        self._cost: int = graph.cost
        self._first_edge: Ints = links.first_edge
        self._edge_from: Ints = links.edge_from
        self._edge_to: Ints = links.edge_to
        self._slope: Floats = links.slope
        self._square: Floats = links.square
        self._first_pair: Ints = links.first_pair
        self._pair_edge: Ints = links.pair_edge
        self._pair_weight: Floats = links.pair_weight
        self._dense: Floats = links.dense

        # By edge: the slope, plus each pair's weight times the other factor as last committed.
        self.gain: Floats = links.slope.copy()

        # The factors that the move in hand has changed.
        self._factors: Ints = np.zeros(graph.nodes, int)
        self.factor_count: int = 0
        self._factor_in: Ints = np.zeros(graph.nodes, int)

    def refresh(self) -> None:
        for edge in range(len(self.gain)):
            gain = self._slope[edge]
            for pair in range(self._first_pair[edge], self._first_pair[edge + 1]):
                other = self._edge_from[self._pair_edge[pair]]
                gain += self._pair_weight[pair] * self._values.current[other]
            self.gain[edge] = gain
        self.factor_count = 0

    def note_change(self, factor: int) -> None:
        if self._factor_in[factor] != self._values.move:
            self._factor_in[factor] = self._values.move
            self._factors[self.factor_count] = factor
            self.factor_count += 1

    def change_along(self, edge: int, old: float, new: float) -> float:
        """The change in a sum when one of its arguments goes from `old` to `new`."""
        slope = self.gain[edge]
        if self.factor_count and self._first_pair[edge] < self._first_pair[edge + 1]:
            slope = self.gain_now(edge)
        return (new - old) * (slope + self._square[edge] * (new + old))

    def derivative(self, edge: int) -> float:
        """The slope of a sum against one argument, with the other factors as last committed."""
        return (
            self.gain[edge] + 2 * self._square[edge] * self._values.current[self._edge_from[edge]]
        )

    def commit(self) -> None:
        for k in range(self.factor_count):
            node = self._factors[k]
            change = self._values.current[node] - self._values.before[node]
            first = self._first_pair[self._first_edge[node]]
            stop = self._first_pair[self._first_edge[node + 1]]
            self._values.work += stop - first
            for pair in range(first, stop):
                self.gain[self._pair_edge[pair]] += self._pair_weight[pair] * change
        self.factor_count = 0

    def undo(self) -> None:
        self.factor_count = 0

    def gain_now(self, edge: int) -> float:
        """The slope of a sum against one argument, with the factors as this move has left them."""
        gain = self.gain[edge]
        for k in range(self.factor_count):
            other = self._factors[k]
            if other != self._edge_from[edge]:
                change = self._values.current[other] - self._values.before[other]
                gain += self._weight_with(edge, other) * change
        return gain

    def _weight_with(self, edge: int, other: int) -> float:
        """The weight of the product of the edge's node and another, or 0 if there is none."""
        self._values.work += _PAIR_WORK
        if len(self._dense) and self._edge_to[edge] == self._cost:
            place = self._edge_from[edge] * self._variables + other
            return self._dense[place] if other < self._variables else 0.0
        first, stop = self._first_pair[edge], self._first_pair[edge + 1]
        while stop - first > 1:
            middle = (first + stop) >> 1
            is_beyond = self._pair_edge[middle] >= self._first_edge[other + 1]
            first, stop = first if is_beyond else middle, middle if is_beyond else stop
        is_found = self._edge_from[self._pair_edge[first]] == other
        return self._pair_weight[first] if is_found else 0.0
