"""Branches on a variable, with the side that holds the hint first. Compiled."""

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.engines.propagation.domains import Domains
from afm_cli.operators import opcodes
from afm_cli.search.tree.branching.rule import BranchingRule
from afm_cli.search.tree.guidance import Guidance
from afm_cli.support import libm, tolerances
from afm_cli.support.arrays import Floats, Ints

_FARTHEST, _NARROWEST_REAL = tolerances.FARTHEST, tolerances.NARROWEST_REAL
_NONE = -1
_CHOICE_WORK, _VARIABLE_WORK = 10, 2
_LEAST_IMPORTANCE, _IMPORTANCE_POWER = 1e-50, 4


class VariableRule(BranchingRule):
    def __init__(
        self, domains: Domains, guidance: Guidance, graph: Graph, variables: Ints, fails_first: bool
    ) -> None:
        """If it `fails_first`, it takes the smallest domain for its conflicts, value by value
        (dom/wdeg). Otherwise it halves the widest."""
        super().__init__(domains, guidance)
        self._variables: Ints = variables
        self._fails_first: bool = fails_first
        self._is_whole: Ints = graph.is_whole
        self._importance: Floats = _importance(graph)

    def choose(self) -> bool:
        best, best_score = _NONE, 0.0
        self._domains.work += _CHOICE_WORK + _VARIABLE_WORK * len(self._variables)
        for k in range(len(self._variables)):
            score = self._score(self._variables[k])
            if score > best_score:
                best, best_score = self._variables[k], score
        if best == _NONE:
            return False
        self.node = best
        is_bounded = self._upper[best] - self._lower[best] < libm.INFINITY
        if self._fails_first and self._is_whole[best] and is_bounded:
            self._split_at_hint(best)
        else:
            self._split_in_half(best)
        return True

    def _score(self, j: int) -> float:
        """How urgent it is to split a variable, or 0 if it is not to be split."""
        width = min(self._upper[j] - self._lower[j], _FARTHEST)
        if not width > 0:
            return 0.0
        size = 1 + min(libm.fabs(self._lower[j]), _FARTHEST)
        if not self._is_whole[j] and width <= _NARROWEST_REAL * size:
            return 0.0
        conflicts = self._guidance.conflicts[j]
        if self._fails_first:
            return conflicts / (1 + width)
        return (width + 1 - 1 / (1 + conflicts)) * self._importance[j]

    def _split_at_hint(self, j: int) -> None:
        hint = self._guidance.hint[j]
        value = hint if self._lower[j] <= hint <= self._upper[j] else self._lower[j]
        self.goes_low = value == self._lower[j]
        self.split = value if self.goes_low else value - 1

    def _split_in_half(self, j: int) -> None:
        """A range with no end is split at twice the hint's distance from 0."""
        low, high = self._lower[j], self._upper[j]
        hint = min(max(self._guidance.hint[j], low), high)
        if high - low < libm.INFINITY:
            split = (low + high) / 2
        elif low > -libm.INFINITY:
            split = hint + 1 + libm.fabs(hint)
        else:
            split = hint - 2 - libm.fabs(hint)
        self.split = libm.floor(split) if self._is_whole[j] else split
        self.goes_low = hint <= self.split


def _importance(graph: Graph) -> Floats:
    """A weight for each variable's score.

    In an equation, a variable with a small weight decides little while larger ones are open.
    """
    is_equation = (graph.lhs == graph.rhs) & (graph.op == opcodes.SUM)
    terms = np.flatnonzero(is_equation[graph.owner])
    rows, weights = graph.owner[terms], np.abs(graph.weight[terms])
    importance, largest = np.ones(graph.nodes), np.full(graph.nodes, tolerances.TINY)
    np.maximum.at(largest, rows, weights)
    np.minimum.at(importance, graph.arg[terms], weights / largest[rows])
    return importance.clip(_LEAST_IMPORTANCE) ** _IMPORTANCE_POWER
