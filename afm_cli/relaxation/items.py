"""The columns of a relaxation that are functions of one or two others."""

from typing import NamedTuple

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.operators import opcodes
from afm_cli.support.arrays import Bools, Floats, Ints

CONTACTS = 4  # the latest points at which a curve was missed
_CURVE_PLANES = CONTACTS + 3  # tangents there and at both ends, and a chord
_PRODUCT_PLANES, _COMPARISON_PLANES = 4, 2


class Items(NamedTuple):
    """The nonlinear parts that get envelopes. Each is z = op(x, y)."""

    op: Ints
    z: Ints
    x: Ints
    y: Ints  # -1 for a function of x and `constant`
    constant: Floats
    planes: Ints  # how many rows its envelope has
    is_edge: Bools  # a product of two binaries in a sum, whose rows need no box


def items_of(graph: Graph, is_used: Bools, pairs: Ints) -> Items:
    """The functions among the used nodes, then a new column for each pair of variables."""
    nodes = np.flatnonzero(is_used & graph.is_function)
    first, last = graph.arg[graph.first[nodes]], graph.arg[graph.first[nodes + 1] - 1]
    has_twin_args = (graph.term_counts[nodes] == 2) & (first == last)  # such as x/x
    left, right = np.divmod(pairs, graph.nodes)
    op = np.concatenate(
        [
            np.where(has_twin_args, opcodes.SIGN, graph.op[nodes]),  # which has no envelope
            np.where(left == right, opcodes.WHOLE_POWER, opcodes.PRODUCT),
        ]
    )
    z = np.concatenate([nodes, graph.nodes + np.arange(len(pairs))])
    x = np.concatenate([first, left])
    y = np.concatenate([np.where(first == last, -1, last), np.where(left == right, -1, right)])
    constant = np.concatenate([graph.constant[nodes], np.full(len(pairs), 2.0)])
    is_binary = np.append((graph.is_whole == 1) & (graph.lower == 0) & (graph.upper == 1), False)
    is_edge = (z >= graph.nodes) & is_binary[x] & is_binary[y]
    planes = np.select(
        [is_edge | (op == opcodes.EQUAL), op == opcodes.PRODUCT, op == opcodes.AT_MOST],
        [0, _PRODUCT_PLANES, _COMPARISON_PLANES],
        _CURVE_PLANES,
    )
    return Items(op, z, x, y, constant, planes, is_edge)
