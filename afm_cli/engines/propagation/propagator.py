"""The interface of a propagator. Compiled."""

from afm_cli.compiler.graph import Graph
from afm_cli.engines.propagation.domains import Domains
from afm_cli.engines.propagation.sizes import Sizes
from afm_cli.support.arrays import Floats, Ints


class Propagator:
    """Serves all the nodes of one kind. It may be weak, but must never cut off a feasible point."""

    def __init__(self, graph: Graph, domains: Domains, sizes: Sizes) -> None:
        self._domains: Domains = domains
        self._lower: Floats = domains.lower
        self._upper: Floats = domains.upper
        self._op: Ints = graph.op
        self._first: Ints = graph.first
        self._arg: Ints = graph.arg
        self._weight: Floats = graph.weight
        self._constant: Floats = graph.constant
        self._is_whole: Ints = graph.is_whole
        self._is_optional: Ints = graph.is_optional

    def propagate(self, node: int) -> bool:
        """Encloses the node from its arguments, and narrows them from the node. False if no point
        is left. An optional node may be undefined, so it says nothing of its arguments."""
        return True
