"""Runs propagators until none has more to say. It knows no constraint. Compiled, with the GIL."""

from collections.abc import Sequence

from afm_cli.compiler.graph import Graph
from afm_cli.engines.propagation.domains import Domains
from afm_cli.engines.propagation.propagator import Propagator
from afm_cli.support import libm
from afm_cli.support.arrays import Floats, Ints

_NODE_WORK, _TERM_WORK, _VARIABLE_WORK = 12, 5, 3
# What one call may take: this much, and so much for each node and term.
_LEAST_BUDGET, _NODE_BUDGET, _TERM_BUDGET = 1_000_000, 2000, 100


class Fixpoint:
    """A method that returns False has found that no point is left."""

    def __init__(self, graph: Graph, domains: Domains, by_node: Sequence[Propagator]) -> None:
        self.domains: Domains = domains
        self.culprit: int = 0  # the node at which the latest propagation failed
        self._propagators: tuple[Propagator, ...] = tuple(by_node)
        self._variables: int = graph.variables
        self._cost: int = graph.cost
        self._term_counts: Ints = graph.term_counts
        self._budget: int = (
            _LEAST_BUDGET + _NODE_BUDGET * graph.nodes + _TERM_BUDGET * len(graph.arg)
        )

    def enclose_all(self) -> bool:
        """Bounds every node from the variables alone."""
        for node in range(len(self._term_counts)):
            if self._term_counts[node] and not self._run(node):
                return False
        return True

    def require(self, lhs: Floats, rhs: Floats) -> bool:
        """Narrows the first nodes to these sides, and propagates."""
        for node in range(len(lhs)):
            if not self.domains.narrow(node, lhs[node], rhs[node]):
                return False
        return self.propagate()

    def narrow_each(self, nodes: Ints, lower: Floats, upper: Floats) -> bool:
        """Narrows these nodes, and leaves the propagation for later."""
        for k in range(len(nodes)):
            if not self.domains.narrow(nodes[k], lower[k], upper[k]):
                return False
        return True

    def enter(self, lower: Floats, upper: Floats, cutoff: float) -> bool:
        """Narrows the variables to a box and the cost to a cut-off, and propagates."""
        self.domains.work += _VARIABLE_WORK * self._variables
        for j in range(self._variables):
            if not self.domains.narrow(j, lower[j], upper[j]):
                return False
        return self.domains.narrow(self._cost, -libm.INFINITY, cutoff) and self.propagate()

    def decide(self, node: int, low: float, high: float, cutoff: float) -> bool:
        """Narrows one node and propagates. False if no point within the cut-off is left."""
        self.culprit = node
        return (
            self.domains.narrow(node, low, high)
            and self.domains.narrow(self._cost, -libm.INFINITY, cutoff)
            and self.propagate()
        )

    def probe(self, node: int, low: float, high: float, cutoff: float) -> bool:
        """Whether `decide` would leave a point. It changes nothing."""
        outer = self.domains.open_level()
        holds: bool = self.decide(node, low, high, cutoff)
        self.domains.undo_level(outer)
        return holds

    def fix_near(self, j: int, wish: float) -> bool:
        """Fixes a variable to the nearest whole number, or if that fails, to the next nearest."""
        lower, upper = self.domains.lower[j], self.domains.upper[j]
        value = min(max(libm.floor(wish + 0.5), lower), upper)
        for _ in range(2):
            if self.probe(j, value, value, libm.INFINITY):
                return self.decide(j, value, value, libm.INFINITY)
            value += 1 if value <= lower or (wish > value and value < upper) else -1
        return False

    def propagate(self) -> bool:
        """Runs the propagators that wait.

        It may stop early, which leaves wider but true intervals.
        """
        enough = self.domains.work + self._budget
        node = self.domains.agenda.pop()
        while node >= 0 and self.domains.work < enough:
            if not self._run(node):
                self.culprit = node
                return False
            node = self.domains.agenda.pop()
        self.domains.forget_agenda()
        return True

    def _run(self, node: int) -> bool:
        propagator: Propagator = self._propagators[node]
        self.domains.work += _NODE_WORK + _TERM_WORK * self._term_counts[node]
        return propagator.propagate(node)
