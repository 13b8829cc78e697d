"""What each node depends on: a few variables, or one total of many."""

import math
from collections import defaultdict

from afm_cli.compiler.graph import Graph
from afm_cli.operators import opcodes
from afm_cli.support.arrays import Floats
from afm_cli.support.interruption import checkpoint

_MOST_VARIABLES = 40  # of a support
_MOST_ENTRIES = 2_000_000  # of all linear forms together
_DIGITS = 12  # to which the weights of one total agree
NO_TOTAL = -1

Support = frozenset[int]  # the free variables on which something depends
# A sum of nodes that each have one variable, as pairs of a node and its weight.
Total = tuple[tuple[int, float], ...]


class TooLarge(Exception):
    """Some part of the model has too many combinations of values for a table."""


class Dependence:
    def __init__(self, graph: Graph, sizes: Floats) -> None:
        """`sizes` count each variable's values. Raises TooLarge."""
        self._graph, self._entries_left = graph, _MOST_ENTRIES
        self._first, self._weights = graph.first.tolist(), graph.weight.tolist()
        self._args, self._partners = graph.arg.tolist(), graph.partner.tolist()
        self._forms: dict[int, dict[int, float]] = {}  # of the sums that are totals themselves
        self._numbers: dict[Total, int] = {}
        # By node. The last support stands for no partner, and None for one that is too large.
        self.supports = list[Support | None]([frozenset()] * (graph.nodes + 1))
        self.total_of = [NO_TOTAL] * graph.nodes
        self.supports[: graph.variables] = (
            frozenset([variable] if size > 1 else []) for variable, size in enumerate(sizes)
        )
        for node, op in enumerate(graph.op[graph.variables :].tolist(), graph.variables):
            checkpoint()
            self._add(node, op)
        self.totals = list(self._numbers)

    def _add(self, node: int, op: int) -> None:
        if op >= opcodes.FIRST_GLOBAL:
            raise TooLarge
        terms = slice(self._first[node], self._first[node + 1])
        args, partners = self._args[terms], self._partners[terms]
        self.supports[node] = self.support_of(*args, *partners)
        if max(partners, default=-1) >= 0:
            return
        weights = self._weights[terms]
        varying = [(arg, w) for arg, w in zip(args, weights) if self.supports[arg] != frozenset()]
        if op == opcodes.SUM:
            totals = self._totals_in_a_sum(node, varying)
        else:
            totals = {self.total_of[arg] for arg, _ in varying}
        self.total_of[node] = totals.pop() if len(totals) == 1 else NO_TOTAL

    def support_of(self, *nodes: int) -> Support | None:
        supports = {self.supports[node] for node in nodes}
        if None in supports:
            return None
        union = frozenset[int]().union(*filter(None, supports))
        return union if len(union) <= _MOST_VARIABLES else None

    def _totals_in_a_sum(self, node: int, terms: list[tuple[int, float]]) -> set[int]:
        """Its terms of one variable each make one total, and the others bring theirs."""
        form, totals = defaultdict[int, float](float), set[int]()
        for arg, weight in terms:
            if arg in self._forms:
                self._entries_left -= len(self._forms[arg])
                for leaf, inner_weight in self._forms[arg].items():
                    form[leaf] += weight * inner_weight
            elif len(self.supports[arg] or ()) == 1:
                form[arg] += weight
            else:
                totals.add(self.total_of[arg])
        if self._entries_left < 0:
            raise TooLarge
        if not totals:
            self._forms[node] = form
        return totals | {self._number_of(form)} if form else totals

    def _number_of(self, form: dict[int, float]) -> int:
        """Multiples of one total share a number."""
        entries = sorted(entry for entry in form.items() if entry[1])
        if len(entries) < 2 or not all(math.isfinite(weight) for _, weight in entries):
            return NO_TOTAL
        unit = entries[0][1]
        total = tuple((leaf, float(f"{weight / unit:.{_DIGITS}g}")) for leaf, weight in entries)
        return self._numbers.setdefault(total, len(self._numbers))
