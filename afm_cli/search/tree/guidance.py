"""What steers a depth-first search: a solution hint, and conflict weights. Compiled.

A node's conflict weight grows with each failure that it has a part in, as in dom/wdeg.
"""

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.support.arrays import Floats, Ints

_SHORT = 12  # terms; the arguments of a longer node have too small a part in its failure


class Guidance:
    def __init__(self, graph: Graph) -> None:
        self.hint: Floats = np.zeros(graph.nodes)
        self.conflicts: Floats = np.ones(graph.nodes)
        self.prefers_slack: bool = True  # in a disjunction, over the side that the hint takes
        self._first: Ints = graph.first
        self._arg: Ints = graph.arg

    def set_hint(self, values: Floats) -> None:
        """Sets the values to try first, for the first nodes."""
        np.asarray(self.hint)[: len(values)] = values

    def set_conflicts(self, weights: Floats) -> None:
        """Sets how often each of the first nodes counts as having been in a conflict."""
        np.asarray(self.conflicts)[: len(weights)] = weights

    def prefer_slack(self, prefers_slack: bool) -> None:
        self.prefers_slack = prefers_slack

    def note_failure(self, decided: int, culprit: int) -> None:
        """A decision on one node has made the propagator of another fail."""
        self.conflicts[decided] += 1
        self.conflicts[culprit] += 1
        if self._first[culprit + 1] - self._first[culprit] <= _SHORT:
            for term in range(self._first[culprit], self._first[culprit + 1]):
                self.conflicts[self._arg[term]] += 1
