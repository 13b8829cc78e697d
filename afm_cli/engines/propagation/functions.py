"""Forward-backward propagation (HC4) through a function of one or two numbers. Compiled."""

from afm_cli.compiler.graph import Graph
from afm_cli.engines.propagation.domains import Domains
from afm_cli.engines.propagation.propagator import Propagator
from afm_cli.engines.propagation.sizes import Sizes
from afm_cli.operators import opcodes
from afm_cli.operators.enclosures import Enclosures
from afm_cli.support.arrays import Ints

_FORWARD_WORK, _BACKWARD_WORK = 30, 40


class FunctionPropagator(Propagator):
    def __init__(self, graph: Graph, domains: Domains, sizes: Sizes) -> None:
        super().__init__(graph, domains, sizes)
        self._is_small: Ints = sizes.is_small
        self._enclosures: Enclosures = Enclosures()

    def propagate(self, node: int) -> bool:
        op, first, stop = self._op[node], self._first[node], self._first[node + 1]
        x, y, is_binary = self._arg[first], self._arg[stop - 1], stop - first == 2
        a, b = self._lower[x], self._upper[x]
        c = self._lower[y] if is_binary else self._constant[node]
        d = self._upper[y] if is_binary else self._constant[node]
        if op == opcodes.PRODUCT and self._is_small[x] and self._is_small[y]:
            low, high = a * c, b * d
        else:
            self._domains.work += _FORWARD_WORK
            low, high = self._enclosures.forward(op, a, b, c, d)
        if not self._domains.enclose(node, low, high):
            return False
        is_implied = self._lower[node] <= low and self._upper[node] >= high
        is_defined_everywhere = op in (opcodes.PRODUCT, opcodes.WHOLE_POWER)
        if self._is_optional[node] or (is_implied and is_defined_everywhere):
            return True
        self._domains.work += _BACKWARD_WORK
        low, high = self._enclosures.backward(op, self._lower[node], self._upper[node], a, b, c, d)
        if not self._domains.narrow(x, low, high):
            return False
        if not is_binary:
            return True
        low, high = self._enclosures.backward_second(op, self._lower[node], self._upper[node], a, b)
        return self._domains.narrow(y, low, high)
