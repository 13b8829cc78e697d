"""Comparisons, `or`, `if` and kinks as binaries and rows, so that no user needs a big-M."""

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.operators import opcodes
from afm_cli.search.mip.program import Draft, Linear
from afm_cli.search.mip.tabulation import Tabulation
from afm_cli.search.reformulation.locks import Locks
from afm_cli.structure.disjunctions import is_disjunction
from afm_cli.support.arrays import Bools

_JUST_ABOVE = 1e-5  # where a comparison of reals counts as false
_RULES = {
    opcodes.AT_MOST: "at_most",
    opcodes.EQUAL: "equal",
    opcodes.MIN: "minimum",
    opcodes.MAX: "maximum",
    opcodes.ABS: "absolute",
    opcodes.IF_ELSE: "if_else",
    opcodes.ELEMENT: "element",
}
OPERATORS = tuple(_RULES)


class LogicRows:
    """A kink gets binaries only if something presses it to the side where it is not convex."""

    def __init__(self, graph: Graph, locks: Locks, tabulation: Tabulation, draft: Draft) -> None:
        self._graph, self._locks, self._tabulation, self._draft = graph, locks, tabulation, draft
        self._is_disjunction = is_disjunction(graph) & graph.is_top

    def write(self, is_used: Bools) -> None:
        graph = self._graph
        is_wanted = graph.has_op(*OPERATORS) & is_used & ~self._tabulation.is_exact
        for node in np.flatnonzero(is_wanted).tolist():
            getattr(self, f"_{_RULES[graph.op[node]]}")(node, *graph.args(node).tolist())

    def _at_most(self, node: int, gap: int) -> None:
        self._draft.implies(node, 1, [(gap, 1)], 0)
        if self._graph.is_whole[gap]:
            self._draft.implies(node, 0, [(gap, -1)], -1)
        elif self._draft.lower[gap] < 0 or self._is_wanted_false(node):
            self._draft.implies(node, 0, [(gap, -1)], -_JUST_ABOVE * self._is_wanted_false(node))

    def _is_wanted_false(self, node: int) -> bool:
        return bool(self._locks.wants_low[node] and not self._locks.wants_high[node])

    def _equal(self, node: int, gap: int) -> None:
        draft = self._draft
        above, below = draft.binary(), draft.binary()
        draft.row([(node, 1), (above, 1), (below, 1)], 1, 1)
        for side, sign in (above, 1), (below, -1):
            draft.implies(side, 0, [(gap, sign)], 0)
            draft.implies(side, 1, [(gap, -sign)], -1)

    def _minimum(self, node: int, *args: int) -> None:
        if self._is_disjunction[node]:
            self._draft.row([term for arg in args for term in self._holding(arg)], lhs=1)
        elif self._locks.wants_low[node] and all(map(self._is_binary, args)):
            self._draft.row([(node, -1), *((arg, 1) for arg in args)], rhs=len(args) - 1)
        elif self._locks.wants_low[node]:
            self._one_of([[(arg, 1), (node, -1)] for arg in args])

    def _maximum(self, node: int, *args: int) -> None:
        if self._locks.wants_high[node] and all(map(self._is_binary, args)):
            self._draft.row([(node, -1), *((arg, 1) for arg in args)], lhs=0)
        elif self._locks.wants_high[node]:
            self._one_of([[(node, 1), (arg, -1)] for arg in args])

    def _absolute(self, node: int, arg: int) -> None:
        sides: list[Linear] = [[(node, 1), (arg, sign)] for sign in (1, -1)]
        for side in sides:
            self._draft.row(side, lhs=0)
        if self._locks.wants_high[node]:
            self._one_of(sides)

    def _if_else(self, node: int, condition: int, then: int, otherwise: int) -> None:
        self._equal_if(condition, 1, node, then)
        self._equal_if(condition, 0, node, otherwise)

    def _element(self, node: int, index: int, *entries: int) -> None:
        binaries = [self._draft.binary() for _ in entries]
        self._draft.row([(binary, 1) for binary in binaries], 1, 1)
        self._draft.row([(index, -1), *((binary, k) for k, binary in enumerate(binaries))], 0, 0)
        for binary, entry in zip(binaries, entries):
            self._equal_if(binary, 1, node, entry)

    def _equal_if(self, binary: int, value: int, node: int, other: int) -> None:
        for sign in 1, -1:
            self._draft.implies(binary, value, [(node, sign), (other, -sign)], 0)

    def _one_of(self, sides: list[Linear]) -> None:
        """Requires that one of these sums is at most 0."""
        binaries = [self._draft.binary() for _ in sides]
        self._draft.row([(binary, 1) for binary in binaries], 1, 1)
        for binary, side in zip(binaries, sides):
            self._draft.implies(binary, 1, side, 0)

    def _holding(self, distance: int) -> Linear:
        """A linear term that can be 1 only where the condition holds."""
        if self._tabulation.is_exact[distance]:
            return self._tabulation.where_at_most_zero(distance)
        binary = self._draft.binary()
        self._draft.implies(binary, 1, [(distance, 1)], 0)
        return [(binary, 1)]

    def _is_binary(self, node: int) -> bool:
        is_within = self._draft.lower[node] >= 0 and self._draft.upper[node] <= 1
        return is_within and self._graph.is_whole[node] == 1
