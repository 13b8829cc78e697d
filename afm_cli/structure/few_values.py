"""The nodes that take only a few numbers, such as a rebate that goes by tiers."""

from itertools import product

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.operators import opcodes

_MOST_VALUES = 16
_MOST_TERMS = 4  # of a sum
_DEEPEST = 8
MOST_PRODUCTS = 500  # that a MIP gets in binaries


def few_valued_factors(graph: Graph) -> dict[int, list[float]]:
    """For each factor of a product that has few values: those, in rising order."""
    is_product = graph.op == opcodes.PRODUCT
    if is_product.sum() > MOST_PRODUCTS:
        return {}
    factors = np.unique(graph.arg[is_product[graph.owner]]).tolist()
    found = {node: _values_of(graph, node, _DEEPEST) for node in factors}
    return {node: sorted(values) for node, values in found.items() if len(values) > 1}


def _values_of(graph: Graph, node: int, depth: int) -> set[float]:
    """Every value that the node can have, and perhaps more. It is empty if they are too many."""
    op, args = graph.op[node], graph.args(node).tolist()
    if op == opcodes.CONSTANT:
        return {graph.constant[node]}
    if op in (opcodes.AT_MOST, opcodes.EQUAL):
        return {0, 1}
    if op in (opcodes.VARIABLE, opcodes.INDEX):
        lower, upper = graph.lower[node], graph.upper[node]
        is_short = graph.is_whole[node] and upper - lower < _MOST_VALUES
        return set(np.arange(lower, upper + 1)) if is_short else set()
    is_choice = op in (opcodes.IF_ELSE, opcodes.ELEMENT)
    is_short_sum = op in (opcodes.SUM, opcodes.LOOK_UP) and len(args) <= _MOST_TERMS
    if not depth or not (is_choice or is_short_sum):
        return set()
    parts = []
    for arg in args[1:] if is_choice else args:
        parts.append(_values_of(graph, arg, depth - 1))
        if not parts[-1]:
            return set()
    values = set().union(*parts) if is_choice else _combined(graph, node, parts)
    return values if len(values) <= _MOST_VALUES and np.isfinite(list(values)).all() else set()


def _combined(graph: Graph, node: int, parts: list[set[float]]) -> set[float]:
    """The values of a sum of these parts, or of a table's entries at such a sum."""
    terms = graph.terms(node)
    if (graph.partner[terms] >= 0).any() or np.prod(list(map(len, parts))) > _MOST_VALUES**2:
        return set()
    sums = np.array(list(product(*parts))) @ graph.weight[terms] + graph.constant[node]
    return set(sums if graph.op[node] == opcodes.SUM else graph.table[sums.astype(int)])
