"""The residuals of a cost: what it takes the square, an even power or the absolute value of."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.operators import opcodes
from afm_cli.support.arrays import Floats, Ints


class Residuals(NamedTuple):
    nodes: Ints
    scales: Floats  # times which they count alike in the cost


def residuals_of(graph: Graph) -> Residuals:
    """Looks down from the cost, through sums, maxima and functions of one argument."""
    weights, scales = defaultdict(float, {graph.cost: 1.0}), dict[int, float]()
    for node in reversed(range(graph.variables, graph.cost + 1)):
        if not (weight := weights.get(node)):
            continue
        op, terms, args = graph.op[node], graph.terms(node), graph.args(node).tolist()
        power = graph.constant[node] if op == opcodes.WHOLE_POWER else 1
        if op == opcodes.ABS or power % 2 == 0 < power:
            scales[args[0]] = max(scales.get(args[0], 0), weight ** (1 / power))
        elif op == opcodes.SUM:
            for arg, factor in zip(args, graph.weight[terms] * (graph.partner[terms] < 0)):
                weights[arg] += weight * abs(factor)
        elif op == opcodes.MAX or (graph.is_function[node] and len(args) == 1):
            for arg in args:
                weights[arg] += weight
    return Residuals(np.array(list(scales), dtype=int), np.array(list(scales.values())))
