"""The sparse Hessian of a weighted sum of nodes: its lower triangle.

Each second derivative of a node, against its arguments a and b, adds the outer product of their
gradients, times what the sum gains from the node.
"""

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.engines.evaluation.gradients import Gradients, TooDense
from afm_cli.operators import opcodes
from afm_cli.support.arrays import Floats, Ints

_MOST_PRODUCTS = 2_000_000
_STRAIGHT = (opcodes.ABS, opcodes.MODULO)  # wherever they are smooth
_XX, _XY, _YY = range(3)


class Hessian:
    """Entry k is at `row[k]` and `column[k]`, which are variables."""

    def __init__(self, graph: Graph, gradients: Gradients) -> None:
        """Raises TooDense."""
        self._gradients = gradients
        self._pairs = pairs = np.flatnonzero(graph.partner >= 0)
        self._places, a, b = _curvatures(graph, gradients)
        self._node = np.append(self._places // 3, graph.owner[pairs])
        self._pair_weights = graph.weight[pairs]
        a, b = np.append(a, graph.arg[pairs]), np.append(b, graph.partner[pairs])
        self.products = int((gradients.count[a] * gradients.count[b]).sum())
        if self.products > _MOST_PRODUCTS:
            raise TooDense

        of_left, left = gradients.entries_of(a)
        of_right, self._right = gradients.entries_of(b[of_left])
        self._second, self._left = of_left[of_right], left[of_right]
        i, j = gradients.variable[self._left], gradients.variable[self._right]
        keys = np.maximum(i, j) * graph.variables + np.minimum(i, j)
        keys, self._entry = np.unique(keys, return_inverse=True)
        self.row, self.column = np.divmod(keys, graph.variables)
        # A mixed derivative counts in both triangles, and so twice on the diagonal.
        is_mixed = np.append(self._places % 3 == _XY, np.ones(len(pairs), bool))
        self._factor = np.where(is_mixed, 1, 0.5)[self._second] * np.where(i == j, 2, 1)

    def values(self, weights: Floats) -> Floats:
        """The Hessian's entries at the point where the gradients were last computed.

        `weights` is by node, and is used up.
        """
        partials, slopes = self._gradients.partials, self._gradients.value
        partials.find_curvatures()
        partials.chain_backward(weights)
        seconds = np.append(np.asarray(partials.curvature)[self._places], self._pair_weights)
        products = (seconds * weights[self._node])[self._second] * self._factor
        products *= slopes[self._left] * slopes[self._right]
        found = np.bincount(self._entry, products, len(self.row))
        return np.nan_to_num(found, copy=False, posinf=0, neginf=0)


def _curvatures(graph: Graph, gradients: Gradients) -> tuple[Ints, Ints, Ints]:
    """The places in `Partials.curvature` that may not be 0, and the two arguments of each."""
    nodes = np.flatnonzero(graph.is_function & ~graph.has_op(*_STRAIGHT) & (gradients.count > 0))
    x, y = graph.arg[graph.first[nodes]], graph.arg[graph.first[nodes + 1] - 1]
    op, has_two = graph.op[nodes], graph.term_counts[nodes] == 2
    kinds = (
        (_XX, x, x, (op != opcodes.PRODUCT) & (op != opcodes.DIVIDE)),
        (_XY, x, y, has_two),
        (_YY, y, y, has_two & (op != opcodes.PRODUCT)),
    )
    parts = [np.array([3 * nodes + kind, a, b])[:, may_bend] for kind, a, b, may_bend in kinds]
    places, a, b = np.concatenate(parts, axis=1)
    return places, a, b
